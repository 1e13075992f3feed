using System.Collections.Concurrent;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Predictors that the raw forecast holds, and that a method which looks at one station and one lead cannot see: the
/// neighbouring leads, the neighbouring stations, and which members tend to be right. What cannot be worked out for a
/// cycle is missing.
/// </summary>
internal sealed class ForecastContext
{
    // Of a grid with more points than this, only the lead in hand is kept.
    private const int MostPointsKept = 200_000;

    private readonly float[] _usual;
    private readonly float[] _memberWeights;
    private readonly WorkingScale _scale;
    private readonly ContextFeatures _features;

    /// <summary>Null off a grid with rows.</summary>
    private readonly GridFeatures? _onGrid;

    private ForecastContext(ModelSetup setup, float[] usual, float[] memberWeights, float[]? observedClimate)
    {
        _onGrid = observedClimate is null ? null : new(setup, usual, observedClimate);
        _usual = usual;
        _memberWeights = memberWeights;
        _scale = WorkingScale.For(setup.Quantity);
        _features = new(setup, usual, weighsMembers: memberWeights.Length > 1);
    }

    public IEnumerable<Quantity> Quantities => _features.Quantities.Concat(_onGrid?.Quantities ?? []);

    public static ForecastContext Load(ModelSetup setup, Weights weights) =>
        new(
            setup,
            weights["context.usual"],
            weights["context.members"],
            weights.Contains("context.observed") ? weights["context.observed"] : null
        );

    /// <returns>
    /// Also the data to train on, whose member weights have not seen the errors that they stand beside.
    /// </returns>
    public static (ForecastContext Context, ITrainingData Data) Fit(ModelSetup setup, ITrainingData data)
    {
        WorkingScale scale = WorkingScale.For(setup.Quantity);
        var usual = new RunningMoments[data.Domain.Count];
        var observed = new RunningMoments[data.Domain.Count];
        var members = new MemberWeightFit(data, scale);
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            for (int lead = 0; lead < data.Leads.Count; lead++)
            {
                float[] means = MeansOf(data, cycle, lead, scale);
                members.Add(cycle, lead, means);
                for (int point = 0; point < means.Length; point++)
                {
                    usual[point].Add(means[point]);
                    observed[point].Add(scale.Forward(data.Truth(cycle, lead)[point]));
                }
            }
        }

        static float[] Means(RunningMoments[] moments) =>
            Array.ConvertAll(moments, each => each.Count > 0 ? (float)each.Mean : float.NaN);

        var context = new ForecastContext(
            setup,
            Means(usual),
            members.Solve(),
            data.Domain.Rows > 1 ? Means(observed) : null
        );
        float[][] unseeing = members.SolveByCycle();
        return (
            context,
            new Extended(context, data, [.. Enumerable.Range(0, data.Domain.Count)], cycle => unseeing[cycle])
        );
    }

    public void Save(Weights weights)
    {
        weights.Add("context.usual", _usual);
        weights.Add("context.members", _memberWeights);
        if (_onGrid is not null)
        {
            weights.Add("context.observed", _onGrid.Observed);
        }
    }

    /// <summary>The data with the further variables.</summary>
    public IForecastData Over(IForecastData data, ReadOnlyMemory<int> trainedPoints) =>
        new Extended(this, data, trainedPoints.ToArray(), _ => _memberWeights);

    private static float[] MeansOf(IForecastData data, int cycle, int lead, WorkingScale scale) =>
        EnsembleSummary.Of(data, cycle, lead, 0, scale, new(0, data.Domain.Count)).Means;

    private sealed class Extended(
        ForecastContext context,
        IForecastData data,
        int[] trained,
        Func<int, float[]> memberWeightsOf
    ) : DataView(data)
    {
        private readonly ConcurrentDictionary<int, float[][]> _means = new();
        private readonly ConcurrentDictionary<(int Cycle, int Lead), float[]> _derived = new();

        public override int Variables { get; } = data.Variables + context.Quantities.Count();

        public override int Members(int variable) => variable < Inner.Variables ? Inner.Members(variable) : 1;

        public override ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member)
        {
            if (variable < Inner.Variables)
            {
                return Inner.Field(cycle, lead, variable, member);
            }

            if (!_derived.TryGetValue((cycle, lead), out float[]? values))
            {
                values = Derive(cycle, lead);
            }

            return values.AsSpan((variable - Inner.Variables) * Domain.Count, Domain.Count);
        }

        private float[] Derive(int cycle, int lead)
        {
            if (Domain.Count > MostPointsKept)
            {
                _derived.Clear();
            }

            float[] values = context._features.Derive(
                Inner,
                trained,
                cycle,
                lead,
                _means.GetOrAdd(cycle, MeansByLead),
                memberWeightsOf(cycle)
            );
            if (context._onGrid is { } onGrid)
            {
                values = [.. values, .. onGrid.Derive(_means[cycle][lead])];
            }

            _derived[(cycle, lead)] = values;
            return values;
        }

        private float[][] MeansByLead(int cycle) =>
            [.. Leads.Select((_, lead) => MeansOf(Inner, cycle, lead, context._scale))];
    }
}

using System.Collections.Concurrent;

namespace PPSuite.Engine;

/// <summary>
/// Predictors that the raw forecast holds, and that a method which looks at one station and one lead cannot see: the neighbouring leads,
/// the neighbouring stations, and which members tend to be right. What cannot be worked out for a cycle is missing.
/// </summary>
internal sealed class ForecastContext
{
    private const int Near = 5, Far = 30, MostStations = 5000, MostMembers = 200, SmallCycle = 200_000;
    private readonly ModelSetup _setup;
    private readonly WorkingScale _scale;
    private readonly float[] _usual, _memberWeights;
    private readonly Feature[] _features;
    private readonly Lazy<int[][]> _neighbours;

    private ForecastContext(ModelSetup setup, float[] usual, float[] memberWeights)
    {
        (_setup, _scale, _usual, _memberWeights) = (setup, WorkingScale.For(setup.Quantity), usual, memberWeights);
        (bool hasLeads, int stations) = (setup.Leads.Count > 1, setup.Domain.Count <= MostStations && !setup.Domain.IsGrid ? setup.Domain.Count : 0);
        _features = [.. Enum.GetValues<Feature>().Where(feature => feature switch
        {
            Feature.Earlier or Feature.Later => hasLeads,
            Feature.DayMean or Feature.DayRange => setup.Leads.Zip(setup.Leads.Skip(2)).Any(pair => (pair.Second - pair.First).TotalHours <= 24),
            Feature.Near => stations > 2,
            Feature.Far => stations > 2 * Near,
            Feature.Northward or Feature.Eastward => stations > 3,
            Feature.Members => memberWeights.Length > 1,
            Feature.Skew => setup.Members > 4,
            _ => setup.Members > 4 && setup.Quantity.HasMassAtLower,
        })];
        _neighbours = new(() => Neighbours.Nearest(setup.Domain, Far));
    }

    private enum Feature
    {
        Earlier,
        Later,
        DayMean,
        DayRange,
        Near,
        Far,
        Northward,
        Eastward,
        Members,
        Skew,
        Wet,
    }

    public IEnumerable<Quantity> Quantities => _features.Select(feature => new Quantity($"context {feature}", "1"));

    public static ForecastContext Load(ModelSetup setup, Weights weights) => new(setup, weights["context.usual"], weights["context.members"]);

    public static ForecastContext Fit(ModelSetup setup, ITrainingData data)
    {
        (WorkingScale scale, int points, int members) = (WorkingScale.For(setup.Quantity), data.Domain.Count, data.Members(0) <= MostMembers ? data.Members(0) : 1);
        (var usual, var quadratic, var away) = (new RunningMoments[points], new double[Quadratic.Size(members)], new double[members]);
        int stride = (int)Math.Max((long)data.Cycles.Count * data.Leads.Count * points * members * members / 300_000_000, 1), count = 0;
        for (int at = 0; at < data.Cycles.Count * data.Leads.Count; at++)
        {
            (int cycle, int lead) = Math.DivRem(at, data.Leads.Count);
            float[] means = EnsembleSummary.Of(data, cycle, lead, 0, scale, new(0, points)).Means;
            for (int point = 0; point < points; point++)
            {
                usual[point].Add(means[point]);
                if (scale.Forward(data.Truth(cycle, lead)[point]) - means[point] is var error && !float.IsNaN(error) && members > 1 && count++ % stride == 0)
                {
                    for (int member = 0; member < members; member++)
                    {
                        away[member] = Departure(scale.Forward(data.Field(cycle, lead, 0, member)[point]), means[point]);
                    }

                    Quadratic.AddCase(quadratic, away, error, 1);
                }
            }
        }

        // The penalty counts in days, because the errors of one day are much alike.
        double variance = Enumerable.Range(0, members).Average(member => quadratic[member * members + member]);
        Quadratic.Minimise(quadratic, [.. Enumerable.Repeat(variance * 4 * members / data.Cycles.Count + 1e-9, members)], away);
        return new(setup, [.. usual.Select(each => each.Count > 0 ? (float)each.Mean : float.NaN)], [.. away.Select(weight => (float)weight)]);
    }

    public void Save(Weights weights)
    {
        weights.Add("context.usual", _usual);
        weights.Add("context.members", _memberWeights);
    }

    /// <summary>The data with the further variables. <paramref name="trainedPoints"/> is null where its points are those of training.</summary>
    public ITrainingData Over(IForecastData data, ReadOnlyMemory<int>? trainedPoints) => new Extended(this, data, trainedPoints?.ToArray() ?? [.. Enumerable.Range(0, data.Domain.Count)]);

    private static float Departure(float member, float mean) => float.IsNaN(member) ? 0 : member - mean;

    /// <returns>The features on (feature, point). <paramref name="means"/> are on (lead, point).</returns>
    private float[] Derive(IForecastData data, int[] trained, int cycle, int lead, float[][] means)
    {
        (int points, float[] own, TimeSpan time) = (data.Domain.Count, means[lead], data.Leads[lead]);
        int Nearest(double hours) => Enumerable.Range(0, data.Leads.Count).Where(other => (data.Leads[other] - time).TotalHours * hours > 0).DefaultIfEmpty(lead).MinBy(other => Math.Abs((data.Leads[other] - time).TotalHours - hours));
        double middle = Math.Clamp(time.TotalHours, data.Leads[0].TotalHours + 12, Math.Max(data.Leads[^1].TotalHours - 12, data.Leads[0].TotalHours + 12));
        (float[] earlier, float[] later, float[][] day) = (means[Nearest(-3)], means[Nearest(3)], [.. means.Where((_, other) => Math.Abs(data.Leads[other].TotalHours - middle) <= 12)]);
        float[] anomalies = [.. _usual.Select(_ => float.NaN)], values = new float[_features.Length * points], members = new float[data.Members(0)];
        for (int point = 0; point < points; point++)
        {
            anomalies[Math.Max(trained[point], 0)] = trained[point] < 0 ? anomalies[0] : own[point] - _usual[trained[point]];
        }

        for (int point = 0; point < points; point++)
        {
            (float sum, float least, float most, float weighted, float cubes, float squares, float wet) = (0, float.MaxValue, float.MinValue, 0, 0, 0, 0);
            foreach (float[] other in day)
            {
                (sum, least, most) = (sum + other[point], MathF.Min(least, other[point]), MathF.Max(most, other[point]));
            }

            for (int member = 0; member < members.Length; member++)
            {
                float value = data.Field(cycle, lead, 0, member)[point], away = Departure(_scale.Forward(value), own[point]);
                (weighted, cubes, squares, wet) = (members.Length == _memberWeights.Length ? weighted + _memberWeights[member] * away : float.NaN, cubes + away * away * away, squares + away * away, wet + (value > _scale.Quantity.Lower + 0.1 ? 1 : 0));
            }

            foreach ((int index, Feature feature) in _features.Index())
            {
                values[index * points + point] = feature switch
                {
                    Feature.Earlier => earlier[point] - own[point],
                    Feature.Later => later[point] - own[point],
                    Feature.DayMean => sum / day.Length - own[point],
                    Feature.DayRange => day.Length > 2 ? most - least : float.NaN,
                    Feature.Members => weighted,
                    Feature.Skew => cubes / (squares + 1e-6f),
                    Feature.Wet => wet / members.Length,
                    _ => trained[point] < 0 ? float.NaN : Around(feature, trained[point], anomalies),
                };
            }
        }

        return values;
    }

    /// <summary>How the anomalies of nearby stations differ from a station's own: on average, or towards the north or the east.</summary>
    private float Around(Feature feature, int station, float[] anomalies)
    {
        ReadOnlySpan<int> others = _neighbours.Value[station].AsSpan(0, Math.Min(feature == Feature.Near ? Near : Far, _neighbours.Value[station].Length));
        ReadOnlySpan<float> along = (feature == Feature.Northward ? _setup.Domain.Latitudes : _setup.Domain.Longitudes).Span;
        (float sum, int count) = (0, 0);
        foreach (int other in others)
        {
            float difference = (anomalies[other] - anomalies[station]) * (feature is Feature.Near or Feature.Far ? 1 : along[other] > along[station] ? 1 : -1);
            (sum, count) = float.IsNaN(difference) ? (sum, count) : (sum + difference, count + 1);
        }

        return 2 * count >= others.Length ? sum / count : float.NaN;
    }

    private sealed class Extended(ForecastContext context, IForecastData data, int[] trained) : ITrainingData
    {
        private readonly ConcurrentDictionary<int, float[][]> _means = new();
        private readonly ConcurrentDictionary<(int Cycle, int Lead), float[]> _derived = new();

        public Domain Domain => data.Domain;

        public IReadOnlyList<DateTime> Cycles => data.Cycles;

        public IReadOnlyList<TimeSpan> Leads => data.Leads;

        public int Variables => data.Variables + context._features.Length;

        public int Members(int variable) => variable < data.Variables ? data.Members(variable) : 1;

        public ReadOnlySpan<float> Truth(int cycle, int lead) => ((ITrainingData)data).Truth(cycle, lead);

        public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) => variable < data.Variables ? data.Field(cycle, lead, variable, member)
            : (_derived.TryGetValue((cycle, lead), out float[]? values) ? values : Derive(cycle, lead)).AsSpan((variable - data.Variables) * Domain.Count, Domain.Count);

        private float[] Derive(int cycle, int lead)
        {
            // Of a large grid, only the lead in hand is kept.
            if (Domain.Count > SmallCycle)
            {
                _derived.Clear();
            }

            return _derived[(cycle, lead)] = context.Derive(data, trained, cycle, lead,
                _means.GetOrAdd(cycle, _ => [.. Leads.Select((_, each) => EnsembleSummary.Of(data, cycle, each, 0, context._scale, new(0, Domain.Count)).Means)]));
        }
    }
}

using PPSuite.Engine.Alignment;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Verification;

/// <summary>
/// Energy and variogram scores across variables, and how often a member breaks a rule between them. Each variable is
/// measured in standard deviations of its observations, from their mean.
/// </summary>
internal sealed class JointCoherence(ObservedVariables observed)
{
    private const int MostPoints = 500;
    private const int MostFields = 2000;

    private readonly IReadOnlyList<ForecastSource> _sources = observed.Sources;
    private readonly PointRange _points = PointRange.Sample(observed.Sources[0].Domain, MostPoints);
    private double _energy;
    private double _variogram;
    private long _cases;
    private long _broken;
    private long _compared;

    /// <summary>Empty unless the variables have the same members.</summary>
    public OrderedDictionary<string, double> Score(CancellationToken cancellation)
    {
        OrderedDictionary<string, double> scores = [];
        if (!_sources.All(source => source.Main.Labels.SequenceEqual(_sources[0].Main.Labels)))
        {
            return scores;
        }

        FieldTime[] times = Samples.AtMost([.. CommonTimes()], MostFields);
        (double Mean, double Variance)[] climates =
        [
            .. _sources.Select(
                (_, variable) =>
                    Scores.MeanAndVariance([.. times.SelectMany(time => TruthAt(variable, time)).Where(float.IsFinite)])
            ),
        ];
        VariableLayout[] variables = [.. _sources.Select(source => VariableLayout.Of(source, source.Leads))];
        (int, int)[] ordered =
        [
            .. new ConsistencyRules(variables).Pairs.Select(pair =>
                (Array.IndexOf(variables, pair.Lesser), Array.IndexOf(variables, pair.Greater))
            ),
        ];
        foreach (FieldTime time in times)
        {
            cancellation.ThrowIfCancellationRequested();
            float[][] members = [.. _sources.Select(source => source.Read(time.Cycle!.Value, time.Lead))];
            CountBrokenRules(ordered, members);
            Add(time, members, climates);
        }

        scores.Put("cases", _cases);
        scores.Put("energy_variables", _energy / _cases);
        scores.Put("variogram_variables", _variogram / _cases);
        scores.Put("broken_rules", (double)_broken / _compared);
        return scores;
    }

    private IEnumerable<FieldTime> CommonTimes() =>
        from cycle in _sources[0].Cycles
        from lead in _sources[0].Leads
        where _sources.Index().All(source => observed[source.Index].Verifies(source.Item, cycle, lead))
        select new FieldTime(cycle, lead);

    private float[] TruthAt(int variable, FieldTime time)
    {
        var truth = new float[_sources[0].Target.Count];
        observed[variable].Read(time.Cycle!.Value, time.Lead, truth);
        return [.. Enumerable.Range(0, _points.Count).Select(index => truth[_points[index]])];
    }

    private void CountBrokenRules((int Lesser, int Greater)[] ordered, float[][] members)
    {
        // GRIB2 packs each field by itself.
        const float Rounding = 0.01f;
        foreach ((int lesser, int greater) in ordered)
        {
            IEnumerable<(float, float)> complete = members[lesser]
                .Zip(members[greater])
                .Where(pair => !float.IsNaN(pair.First + pair.Second));
            foreach ((float low, float high) in complete)
            {
                _compared++;
                _broken += low > high + Rounding ? 1 : 0;
            }
        }
    }

    private void Add(FieldTime time, float[][] members, (double Mean, double Variance)[] climates)
    {
        int count = _sources.Count;
        float Standard(float value, int variable) =>
            (float)((value - climates[variable].Mean) / Math.Sqrt(climates[variable].Variance + 1e-12));
        (int, int)[] pairs =
        [
            .. Enumerable.Range(0, count).SelectMany(one => Enumerable.Range(0, one), (one, other) => (one, other)),
        ];
        float[][] truths = [.. _sources.Select((_, variable) => TruthAt(variable, time))];
        foreach ((int variable, float[] own) in members.Index())
        {
            observed[variable].LimitsAt(time.Cycle!.Value, time.Lead)?.Hold(own);
        }

        var scenarios = new float[_sources[0].Members(0) * count];
        for (int index = 0; index < _points.Count; index++)
        {
            float[] truth = [.. truths.Select((own, variable) => Standard(own[index], variable))];
            for (int at = 0; at < scenarios.Length; at++)
            {
                (int member, int variable) = Math.DivRem(at, count);
                scenarios[at] = Standard(
                    members[variable][member * _sources[0].Target.Count + _points[index]],
                    variable
                );
            }

            double energy = MultivariateScores.Energy(scenarios, truth);
            if (!double.IsNaN(energy))
            {
                _cases++;
                _energy += energy;
                _variogram += MultivariateScores.Variogram(scenarios, truth, pairs).Average();
            }
        }
    }
}

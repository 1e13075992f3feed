using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Verification;

/// <summary>One forecast under verification, in whichever form its files have.</summary>
internal sealed class ScoredForecast(string name, ForecastRequest request) : IDisposable
{
    // From this many on, evenly spaced percentiles stand for the distribution as they are.
    private const int FewestEvenPercentiles = 40;
    private const double FarthestLevel = 1e-3;

    private static readonly Role[] Events = [Role.ProbabilityAbove, Role.ProbabilityBelow];
    private static readonly double[] Levels = Scores.EvenLevels(99);
    private ForecastSource? _filed;

    /// <summary>What may stand for a forecast, in order of preference.</summary>
    public static Role[] Forms => [Role.Member, Role.Percentile, .. Events, Role.Mean];

    public string Name => name;

    public bool IsAngle => Source.Main.Name?.Variable is { IsAngle: true };

    public ForecastSource Source { get; } = ForecastSource.Open(request with { Roles = Forms });

    public bool HasValues => !Events.Contains(Source.Main.Role);

    /// <summary>False for percentiles, and for members that are quantiles, which have no sampling error.</summary>
    public bool IsSample => Source.Members(0) == 1 || !(HasPercentiles || HasQuantileMembers);

    /// <summary>Where only some of the files say so, all are scored as draws.</summary>
    public bool HasQuantileMembers =>
        Source.Main.Role == Role.Member && Source.Main.Fields.All(each => each.Type.Origin == MemberOrigin.Quantiles);

    private bool HasPercentiles => Source.Main.Role == Role.Percentile && Source.Members(0) > 1;

    /// <summary>How many values stand for a case.</summary>
    public int Size
    {
        get
        {
            if (!HasValues)
            {
                return 0;
            }

            return IsReadAsFiled ? Source.Members(0) : Levels.Length;
        }
    }

    /// <summary>Those at which the files give probabilities.</summary>
    public double[] Thresholds => Filed?.Main.Labels ?? [];

    public string Form =>
        this switch
        {
            { HasValues: false } => "probabilities",
            { HasPercentiles: true } => "percentiles",
            { Size: > 1 } => "members",
            _ => "deterministic",
        };

    private ForecastSource? Filed => _filed ??= HasValues ? Source.Beside(Events) : Source;

    private bool IsReadAsFiled => !HasPercentiles || AreEvenPercentiles(Source.Main.Labels);

    /// <summary>
    /// On (point, value), with each point's values ascending and its gaps last. Percentiles are read as a quantile
    /// function, at evenly spaced levels.
    /// </summary>
    public float[] Sorted(float[] filed)
    {
        int points = Source.Target.Count;
        int layers = Source.Members(0);
        float[] values = MemberSort.ByPoint(filed, layers, sorts: IsReadAsFiled);
        if (IsAngle)
        {
            for (int point = 0; point < points; point++)
            {
                Span<float> present = values.AsSpan(point * layers, MemberSort.Present(values, point, layers).Length);
                Directions.Unwrap(present);
                present.Sort();
            }
        }

        if (IsReadAsFiled)
        {
            return values;
        }

        var quantiles = new float[points * Levels.Length];
        double[] filedLevels =
        [
            .. Source.Main.Labels.Select(label => Math.Clamp(label / 100, FarthestLevel, 1 - FarthestLevel)),
        ];
        new QuantileForecast(new(Source.Main.Quantity, SquareRoot: false), filedLevels, values).Quantiles(
            Levels,
            0,
            quantiles
        );
        for (int point = 0; point < points; point++)
        {
            Span<float> own = quantiles.AsSpan(point * Levels.Length, Levels.Length);
            own.Sort();

            // NaN sorts first, and one missing percentile spoils the whole case.
            if (float.IsNaN(own[0]))
            {
                own.Fill(float.NaN);
            }
        }

        return quantiles;
    }

    /// <summary>
    /// For each threshold, the filed probability of exceeding it at each point, or null where it is to be counted from
    /// the values.
    /// </summary>
    public float[]?[] Probabilities(DateTime cycle, TimeSpan lead, double[] thresholds)
    {
        float[]? all = Filed?.Has(cycle, lead) == true ? Filed.Read(cycle, lead) : null;
        var probabilities = new float[]?[thresholds.Length];
        foreach ((int index, double threshold) in thresholds.Index())
        {
            int layer = Array.FindIndex(Thresholds, filed => IsSameThreshold(filed, threshold));
            if (all is not null && layer >= 0)
            {
                probabilities[index] = Exceeding(all, layer);
            }
            else if (!HasValues)
            {
                throw new InputException(
                    $"{Source.Files} has probabilities only for "
                        + $"{Text.Some(Thresholds.Select(each => $"{each:0.###}"))}, and not for {threshold:0.###}. "
                        + "Choose among them with --thresholds."
                );
            }
        }

        return probabilities;
    }

    public void Dispose() => Source.Dispose();

    private static bool AreEvenPercentiles(double[] labels) =>
        labels.Length >= FewestEvenPercentiles
        && labels.Zip(Scores.EvenLevels(labels.Length)).All(pair => Math.Abs(pair.First / 100 - pair.Second) < 1e-6);

    /// <summary>Files round their thresholds.</summary>
    private static bool IsSameThreshold(double filed, double asked) =>
        Math.Abs(filed - asked) <= 1e-3 + 1e-6 * Math.Abs(filed);

    private float[] Exceeding(float[] all, int layer)
    {
        float[] filed = all.AsSpan(layer * Source.Target.Count, Source.Target.Count).ToArray();
        return Filed!.Main.Role == Role.ProbabilityBelow ? [.. filed.Select(below => 1 - below)] : filed;
    }
}

namespace PPSuite.Engine;

/// <summary>One forecast under verification, in whichever form its files have.</summary>
internal sealed class Contender(string name, ForecastRequest request) : IDisposable
{
    private static readonly Role[] Events = [Role.ProbabilityAbove, Role.ProbabilityBelow];
    private static readonly double[] Levels = Scores.EvenLevels(99);
    private ForecastSource? _filed;

    public string Name => name;

    public ForecastSource Source { get; } = ForecastSource.Open(request with { Roles = [Role.Member, Role.Percentile, .. Events, Role.Mean] });

    public bool HasValues => !Events.Contains(Source.Main.Role);

    public bool IsSample => Source.Main.Role != Role.Percentile || Source.Members(0) == 1;

    /// <summary>How many values stand for a case.</summary>
    public int Size => !HasValues ? 0 : IsReadAsFiled ? Source.Members(0) : Levels.Length;

    /// <summary>Those at which the files give probabilities.</summary>
    public double[] Thresholds => Filed?.Main.Labels ?? [];

    public string Form => !HasValues ? "probabilities" : !IsSample ? "percentiles" : Size > 1 ? "members" : "deterministic";

    private ForecastSource? Filed => _filed ??= HasValues ? Source.Beside(Events) : Source;

    private bool IsReadAsFiled => IsSample || (Source.Main.Labels is { Length: >= 40 } labels && labels.Zip(Scores.EvenLevels(labels.Length)).All(pair => Math.Abs(pair.First / 100 - pair.Second) < 1e-6));

    /// <summary>On (point, value), with each point's values ascending and its gaps last. Percentiles are read as a quantile function, at evenly spaced levels.</summary>
    public float[] Sorted(float[] filed)
    {
        (int points, int layers) = (Source.Target.Count, Source.Members(0));
        float[] values = MemberSort.ByPoint(filed, layers, sorts: IsReadAsFiled);
        if (IsReadAsFiled)
        {
            return values;
        }

        var quantiles = new float[points * Levels.Length];
        new QuantileForecast(new(Source.Main.Quantity, false), [.. Source.Main.Labels.Select(label => Math.Clamp(label / 100, 1e-3, 1 - 1e-3))], values).Quantiles(Levels, 0, quantiles);
        for (int point = 0; point < points; point++)
        {
            Span<float> own = quantiles.AsSpan(point * Levels.Length, Levels.Length);
            own.Sort();
            own[..(float.IsNaN(own[0]) ? own.Length : 0)].Fill(float.NaN);
        }

        return quantiles;
    }

    /// <summary>For each threshold, the filed probability of exceeding it at each point, or null where it is to be counted from the values.</summary>
    public float[]?[] Probabilities(DateTime cycle, TimeSpan lead, double[] thresholds)
    {
        float[]? all = Filed?.Has(cycle, lead) == true ? Filed.Read(cycle, lead) : null;
        return Array.ConvertAll(thresholds, threshold => Array.FindIndex(Thresholds, filed => Math.Abs(filed - threshold) <= 1e-3 + 1e-6 * Math.Abs(filed)) is var layer and >= 0 && all is not null
            ? [.. all.Skip(layer * Source.Target.Count).Take(Source.Target.Count).Select(value => Filed!.Main.Role == Role.ProbabilityBelow ? 1 - value : value)]
            : HasValues ? (float[]?)null : throw new InputException($"{Source.Files} has probabilities only for {Text.Some(Thresholds.Select(each => $"{each:0.###}"))}, and not for {threshold:0.###}. Choose among them with --thresholds."));
    }

    public void Dispose() => Source.Dispose();
}

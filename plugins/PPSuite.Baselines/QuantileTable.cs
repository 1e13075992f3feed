namespace PPSuite.Baselines;

/// <summary>
/// The forecast's quantiles, the observations', and their levels. Two levels are the shares that each has on its least
/// value, so that the dry share is kept.
/// </summary>
internal static class QuantileTable
{
    public const int Size = 3 * Levels;

    private const int Levels = 25;
    private const int EvenLevels = Levels - 2;

    public static void Fit(List<float> forecast, List<float> observed, Span<float> table)
    {
        forecast.Sort();
        observed.Sort();

        // The outermost observations alone are too noisy to map to.
        double outermost = Family.Normal.Quantile(Math.Clamp(2.0 / observed.Count, 0.002, 0.25));
        double[] even =
        [
            .. Enumerable
                .Range(0, EvenLevels)
                .Select(level => Family.Normal.Cdf(outermost * (1 - 2.0 * level / (EvenLevels - 1)))),
        ];
        double ShareOnLeast(List<float> sorted) =>
            Math.Clamp((sorted.LastIndexOf(sorted[0]) + 0.9) / sorted.Count, even[0], even[^1]);
        double[] levels = [.. even.Append(ShareOnLeast(forecast)).Append(ShareOnLeast(observed)).Order()];
        foreach ((int index, double level) in levels.Index())
        {
            table[index] = forecast[(int)(level * forecast.Count)];
            table[Levels + index] = observed[(int)(level * observed.Count)];
            table[2 * Levels + index] = (float)level;
        }
    }

    /// <summary>
    /// Beyond the table a value keeps the outermost correction. One that ties with a range of levels, as no rain does,
    /// takes the level that lies <paramref name="tie"/> of the way through them.
    /// </summary>
    public static float Map(ReadOnlySpan<float> table, float value, float tie)
    {
        ReadOnlySpan<float> forecast = table[..Levels];
        ReadOnlySpan<float> observed = table.Slice(Levels, Levels);
        ReadOnlySpan<float> levels = table[(2 * Levels)..];
        if (float.IsNaN(value) || forecast.IndexOf(value) is not (>= 0 and var first))
        {
            return Through(forecast, observed, value);
        }

        float level = float.Lerp(first == 0 ? 0 : levels[first], levels[forecast.LastIndexOf(value)], tie);
        return Through(levels, observed, Math.Max(level, levels[0]));
    }

    private static float Through(ReadOnlySpan<float> from, ReadOnlySpan<float> to, float value)
    {
        if (!(value > from[0] && value < from[^1]))
        {
            return value <= from[0] ? to[0] + (value - from[0]) : to[^1] + (value - from[^1]);
        }

        int above = 1;
        while (from[above] < value)
        {
            above++;
        }

        return float.Lerp(to[above - 1], to[above], (value - from[above - 1]) / (from[above] - from[above - 1]));
    }
}

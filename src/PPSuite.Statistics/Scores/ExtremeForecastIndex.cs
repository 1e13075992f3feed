namespace PPSuite.Statistics;

/// <summary>
/// EFI = 2/π ∫ (p - F(p)) / √(p(1 - p)) dp, with F(p) the share of members below the model climate's p-quantile.
/// </summary>
internal static class ExtremeForecastIndex
{
    private const int Intervals = 100;
    private const int Ens10Intervals = 20;

    /// <summary>
    /// The weight is integrated exactly over each interval, so the index spans -1 to 1. Both inputs are sorted.
    /// </summary>
    public static double Exact(ReadOnlySpan<float> members, ReadOnlySpan<float> climate)
    {
        static double Weight(double p) => 2 * Math.Asin(Math.Sqrt(p));
        static double Moment(double p) => Math.Asin(Math.Sqrt(p)) - Math.Sqrt(p * (1 - p));
        double sum = 0;
        for (int i = 0; i < Intervals; i++)
        {
            double low = (double)i / Intervals;
            double high = (i + 1.0) / Intervals;
            if (ShareBelow(members, climate, (low + high) / 2) is { } share)
            {
                sum += Moment(high) - Moment(low) - share * (Weight(high) - Weight(low));
            }
        }

        return members.IsEmpty || climate.IsEmpty ? double.NaN : 2 / Math.PI * sum;
    }

    /// <summary>ENS-10's sum over the levels 0.05 to 0.95, which cannot pass ±0.79.</summary>
    public static double Ens10(ReadOnlySpan<float> members, ReadOnlySpan<float> climate)
    {
        double sum = 0;
        for (int i = 1; i < Ens10Intervals; i++)
        {
            double p = (double)i / Ens10Intervals;
            double share = ShareBelow(members, climate, p) ?? p;
            sum += (p - share) / Math.Sqrt(p * (1 - p)) / Ens10Intervals;
        }

        return members.IsEmpty || climate.IsEmpty ? double.NaN : 2 / Math.PI * sum;
    }

    /// <summary>
    /// Null where members that tie with the quantile straddle its level: a dry forecast in a dry climate is not
    /// extreme.
    /// </summary>
    private static double? ShareBelow(ReadOnlySpan<float> members, ReadOnlySpan<float> climate, double level)
    {
        float quantile = EmpiricalForecast.Quantile(climate, level);
        double below = 0;
        double atOrBelow = 0;
        foreach (float member in members)
        {
            below += member < quantile ? 1 : 0;
            atOrBelow += member <= quantile ? 1 : 0;
        }

        below /= members.Length;
        atOrBelow /= members.Length;
        if (level < below || below == atOrBelow)
        {
            return below;
        }

        return level > atOrBelow ? atOrBelow : null;
    }
}

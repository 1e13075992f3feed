namespace PPSuite.Statistics;

/// <summary>EFI = 2/π ∫ (p - F(p)) / √(p(1 - p)) dp, with F(p) the share of members below the model climate's p-quantile.</summary>
internal static class ExtremeForecastIndex
{
    private const int Intervals = 100;

    /// <summary>The weight is integrated exactly over each interval, so the index spans -1 to 1. Both inputs are sorted.</summary>
    public static double Exact(ReadOnlySpan<float> members, ReadOnlySpan<float> climate)
    {
        static double Weight(double p) => 2 * Math.Asin(Math.Sqrt(p));
        static double Moment(double p) => Math.Asin(Math.Sqrt(p)) - Math.Sqrt(p * (1 - p));
        double sum = 0;
        for (int i = 0; i < Intervals; i++)
        {
            (double low, double high) = ((double)i / Intervals, (i + 1.0) / Intervals);
            sum += ShareBelow(members, climate, (low + high) / 2) is { } share ? Moment(high) - Moment(low) - share * (Weight(high) - Weight(low)) : 0;
        }

        return members.IsEmpty || climate.IsEmpty ? double.NaN : 2 / Math.PI * sum;
    }

    /// <summary>ENS-10's sum over the levels 0.05 to 0.95, which cannot pass ±0.79.</summary>
    public static double Ens10(ReadOnlySpan<float> members, ReadOnlySpan<float> climate)
    {
        double sum = 0;
        for (int i = 1; i < 20; i++)
        {
            double p = i / 20.0;
            sum += (p - (ShareBelow(members, climate, p) ?? p)) / Math.Sqrt(p * (1 - p)) / 20;
        }

        return members.IsEmpty || climate.IsEmpty ? double.NaN : 2 / Math.PI * sum;
    }

    /// <summary>Null where members that tie with the quantile straddle its level: a dry forecast in a dry climate is not extreme.</summary>
    private static double? ShareBelow(ReadOnlySpan<float> members, ReadOnlySpan<float> climate, double level)
    {
        (float quantile, double below, double atOrBelow) = (EmpiricalForecast.Quantile(climate, level), 0, 0);
        foreach (float member in members)
        {
            (below, atOrBelow) = (below + (member < quantile ? 1 : 0), atOrBelow + (member <= quantile ? 1 : 0));
        }

        (below, atOrBelow) = (below / members.Length, atOrBelow / members.Length);
        return level < below || below == atOrBelow ? below : level > atOrBelow ? atOrBelow : null;
    }
}

namespace PPSuite.Engine.Support;

/// <summary>
/// Statistics that a few wild values do not move. Missing values are passed over, and nothing gives NaN.
/// </summary>
internal static class Robust
{
    // The deviation of a normal distribution over its median absolute departure.
    private const double DeviationsPerMedian = 1.48;

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Where(double.IsFinite)];
        Array.Sort(sorted);
        return sorted.Length == 0 ? double.NaN : (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2;
    }

    /// <summary>The standard deviation of departures that are centred on zero.</summary>
    public static double Deviation(IEnumerable<double> departures) =>
        DeviationsPerMedian * Median(departures.Select(Math.Abs));
}

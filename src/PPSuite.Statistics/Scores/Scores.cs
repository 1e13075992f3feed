namespace PPSuite.Statistics;

/// <summary>Scores of one forecast against one observation. Lower is better. The forecast comes first.</summary>
public static class Scores
{
    /// <summary>
    /// CRPS of the members' empirical distribution: E|X - y| - E|X - X'| / 2.
    /// The fair form leaves out the pairs of a member with itself, so that it does not favour large ensembles.
    /// </summary>
    public static (double Plain, double Fair) EnsembleCrps(ReadOnlySpan<float> sortedMembers, double observed)
    {
        int n = sortedMembers.Length;
        double distance = 0;
        double pairs = 0;
        for (int i = 0; i < n; i++)
        {
            double error = sortedMembers[i] - observed;
            distance += Math.Abs(error);
            pairs += (2 * i + 1 - n) * error;
        }

        double fairPairs = n > 1 ? pairs / n / (n - 1) : 0;
        return (distance / n - pairs / n / n, distance / n - fairPairs);
    }

    /// <summary>
    /// The threshold-weighted CRPS: the part of its integral that lies above a threshold. It is the CRPS of values held
    /// at or above it.
    /// </summary>
    internal static double CrpsAbove(ReadOnlySpan<float> sortedMembers, float observed, float threshold)
    {
        int n = sortedMembers.Length;
        float y = MathF.Max(observed, threshold);
        double sum = 0;
        for (int i = 0; i < n; i++)
        {
            float error = float.MaxNative(sortedMembers[i], threshold) - y;
            sum += n * MathF.Abs(error) - (2 * i + 1 - n) * error;
        }

        return sum / n / n;
    }

    /// <summary>The pinball loss. Twice its mean over all levels is the CRPS.</summary>
    public static double Quantile(double quantile, double level, double observed) =>
        (quantile - observed) * ((quantile > observed ? 1 : 0) - level);

    /// <summary>
    /// The levels (i - 1/2) / n, whose quantiles are the n values that represent a distribution with least CRPS.
    /// </summary>
    public static double[] EvenLevels(int count) => [.. Enumerable.Range(0, count).Select(i => (i + 0.5) / count)];

    /// <summary>The variance divides by n - 1, and is zero for one value. Both are NaN for none.</summary>
    internal static (double Mean, double Variance) MeanAndVariance(ReadOnlySpan<float> values)
    {
        double sum = 0;
        double squares = 0;
        foreach (float value in values)
        {
            sum += value;
        }

        double mean = sum / values.Length;
        foreach (float value in values)
        {
            squares += (value - mean) * (value - mean);
        }

        return (mean, values.IsEmpty ? double.NaN : squares / Math.Max(values.Length - 1, 1));
    }
}

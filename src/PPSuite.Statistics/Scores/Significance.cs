using MathNet.Numerics.Distributions;

namespace PPSuite.Statistics;

/// <summary>
/// Whether a difference in scores is more than luck. Errors last for days, so everything here works on blocks of time.
/// </summary>
internal static class Significance
{
    public const double Level = 0.05;
    private const int Resamples = 1000;
    private const int FewestDays = 10;
    private const int FewestBlocks = 3;
    private const int MostBlocks = 30;
    private const double BlocksPerCubeRoot = 1.3;

    /// <summary>
    /// Few and long blocks, so that they are nearly independent. Zero where the period is too short to say anything.
    /// </summary>
    public static int Blocks(int days) =>
        days < FewestDays
            ? 0
            : Math.Clamp((int)Math.Round(BlocksPerCubeRoot * Math.Cbrt(days)), FewestBlocks, MostBlocks);

    /// <summary>
    /// The 95% interval of Σ numerators / Σ denominators, by a circular block bootstrap. With few blocks that alone is
    /// too narrow, so it is widened as Student's t widens a normal interval.
    /// </summary>
    public static (double Low, double High)? RatioInterval(double[] numerators, double[] denominators, int blocks)
    {
        int count = numerators.Length;
        double ratio = numerators.Sum() / denominators.Sum();
        if (blocks < 2 || denominators.Count(value => value > 0) < FewestDays || !double.IsFinite(ratio))
        {
            return null;
        }

        int length = Math.Max(count / blocks, 1);
        Random random = new(0);
        List<double> draws = [];
        for (int draw = 0; draw < Resamples; draw++)
        {
            double above = 0;
            double below = 0;
            int at = 0;
            for (int taken = 0; taken < count; taken++)
            {
                at = taken % length == 0 ? random.Next(count) : (at + 1) % count;
                above += numerators[at];
                below += denominators[at];
            }

            draws.Add(below > 0 ? above / below : ratio);
        }

        draws.Sort();
        double student = StudentT.InvCDF(0, 1, blocks - 1, 1 - Level / 2);
        double widening = student / Family.Normal.Quantile(1 - Level / 2) * Math.Sqrt(blocks / (blocks - 1.0));
        double low = draws[(int)(Resamples * Level / 2)];
        double high = draws[(int)(Resamples * (1 - Level / 2))];
        return (ratio + widening * (low - ratio), ratio + widening * (high - ratio));
    }

    /// <summary>
    /// The two-sided p-value of Diebold and Mariano's test, with the variance taken between blocks. Each block has a
    /// sum of differences and its weight.
    /// </summary>
    public static double DieboldMariano(ReadOnlySpan<(double Difference, double Weight)> blocks)
    {
        (double Difference, double Weight)[] used = [.. blocks.ToArray().Where(block => block.Weight > 0)];
        double sum = used.Sum(block => block.Difference);
        double weight = used.Sum(block => block.Weight);
        double variance =
            used.Sum(block => Math.Pow(block.Difference - block.Weight * sum / weight, 2))
            * used.Length
            / (used.Length - 1);
        if (used.Length < FewestBlocks)
        {
            return double.NaN;
        }

        if (sum == 0)
        {
            return 1;
        }

        return variance == 0 ? 0 : 2 * StudentT.CDF(0, 1, used.Length - 1, -Math.Abs(sum) / Math.Sqrt(variance));
    }

    /// <summary>
    /// Benjamini and Hochberg's adjusted p-values. Rejecting those under a level holds the share of false findings to
    /// it. NaN takes no part.
    /// </summary>
    public static double[] FalseDiscoveryRates(double[] pValues)
    {
        int[] order =
        [
            .. Enumerable.Range(0, pValues.Length).Where(i => !double.IsNaN(pValues[i])).OrderBy(i => pValues[i]),
        ];
        double[] adjusted = [.. pValues];
        double least = 1;
        for (int rank = order.Length; rank > 0; rank--)
        {
            int test = order[rank - 1];
            least = Math.Min(least, pValues[test] * order.Length / rank);
            adjusted[test] = least;
        }

        return adjusted;
    }
}

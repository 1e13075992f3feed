using MathNet.Numerics;

namespace PPSuite.Statistics;

/// <summary>The standard member of each family: location 0, scale 1.</summary>
public static class StandardDistribution
{
    /// <summary>
    /// A truncated distribution's location stays within this many scales below the bound, where its formulas are
    /// stable.
    /// </summary>
    internal const float DeepestTruncation = 3;

    public static double Cdf(this Family family, double z) =>
        family == Family.Normal ? SpecialFunctions.Erfc(-z / Constants.Sqrt2) / 2 : 1 / (1 + Math.Exp(-z));

    public static double Quantile(this Family family, double level) =>
        family == Family.Normal
            ? -Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * level)
            : Math.Log(level / (1 - level));

    /// <summary>The scale of the normal distribution that is closest to the family's standard member.</summary>
    internal static float NormalScale(this Family family) => family == Family.Normal ? 1 : 1.7f;
}

namespace PPSuite.Engine.Models.Auto;

/// <summary>Fits <see cref="Tails"/> to the held-out errors of a blend.</summary>
internal static class TailFit
{
    private const int FewestExcesses = 30;

    /// <summary>The lightest tail is about that of a normal distribution. The heaviest still has a variance.</summary>
    private const double LeastShape = -0.1;
    private const double MostShape = 0.3;

    /// <summary>
    /// The tail must start at the edge, however many values passed it. It agrees with them at this share.
    /// </summary>
    private const double MatchedShare = 0.01;

    /// <summary>A gross error, or a forecast with no width, must not set the tail.</summary>
    private const double MostExcess = 10;

    /// <summary>Null for a quantity that often lies on a bound, whose edge may be its median.</summary>
    /// <remarks>Each of <paramref name="quantiles"/> is a part's, on (case, level).</remarks>
    public static Tails? Of(float[][] quantiles, double[] shares, float[] observed, Quantity quantity)
    {
        if (quantity.HasMassAtLower || quantity.Upper is not null)
        {
            return null;
        }

        int levels = Blend.Levels.Length;
        double Blended(int at, int level) =>
            quantiles.Zip(shares, (own, share) => share * own[at * levels + level]).Sum();
        double[] medians = [.. observed.Select((_, at) => Blended(at, levels / 2))];
        double ExcessOf(int at, double edge) => (observed[at] - edge) / (edge - medians[at]);
        Tail Beyond(int level) => Fit([.. observed.Select((_, at) => ExcessOf(at, Blended(at, level)))]);
        return new(Beyond(1), Beyond(levels - 2));
    }

    /// <summary>By probability-weighted moments (Hosking and Wallis 1987).</summary>
    private static Tail Fit(double[] cases)
    {
        double[] excesses =
        [
            .. cases.Where(excess => excess > 0).Select(excess => Math.Min(excess, MostExcess)).Order(),
        ];
        double share = (double)excesses.Length / cases.Length;
        if (excesses.Length < FewestExcesses || share <= MatchedShare)
        {
            return default;
        }

        double mean = excesses.Average();
        double weighted = excesses.Select((excess, rank) => excess * (1 - (rank + 0.5) / excesses.Length)).Average();
        double shape = Math.Clamp(2 - mean / (mean - 2 * weighted), LeastShape, MostShape);
        double matched = new Tail(mean * (1 - shape), shape).ExcessAt(MatchedShare * Tail.Share / share);
        return new((float)(matched / new Tail(1, shape).ExcessAt(MatchedShare)), (float)shape);
    }
}

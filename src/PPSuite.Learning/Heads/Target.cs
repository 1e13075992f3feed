namespace PPSuite.Learning;

/// <summary>The three numbers that a loss needs of a case, in standard units, and where they lie.</summary>
internal static class Target
{
    public const int Observed = 0;
    public const int Lower = 1;

    /// <summary>The first guess's scale over the typical error. It is zero for a gap, which masks the case.</summary>
    public const int Weight = 2;

    public const int Parts = 3;

    /// <summary>A gap is "observed" at zero, and its bound must lie below that.</summary>
    public const float LowerOfGap = -1;

    private const float FarthestBound = 100;

    /// <summary>The bound, or a finite stand-in far below the observation where there is none.</summary>
    public static float FiniteLower(float lower, float observed) =>
        MathF.Max(lower, MathF.Min(observed, 0) - FarthestBound);
}

namespace PPSuite.Engine.Corrections;

/// <summary>The levels by which a correction reads any forecast's location and spread.</summary>
internal static class MiddleLevels
{
    /// <summary>The median, and one deviation of a normal distribution to either side.</summary>
    public static readonly double[] All = [Family.Normal.Cdf(-1), 0.5, Family.Normal.Cdf(1)];
}

using System.Numerics.Tensors;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// What training learned of recent errors at one lead, on the working scale. <c>Offset</c> is the mean error of the
/// median. <c>Narrowing</c> is the factor on the spread when errors are as fresh as <c>Freshness</c>. <c>PointLevel</c>
/// and <c>DomainLevel</c> are how far the level of errors usually strays, at one point and over all.
/// </summary>
internal sealed record RecentTrust(
    double Offset,
    double Deviation,
    double[] Weights,
    double Narrowing,
    double Freshness,
    double PointLevel,
    double DomainLevel
)
{
    /// <summary>False in a model that narrows only by its fixed factor, as those of release 1.0 do.</summary>
    public bool FollowsIntervals { get; init; }

    /// <summary>False in a model that does without <see cref="SharedShift"/>, as those up to release 1.1 do.</summary>
    public bool FollowsSharedShifts { get; init; }

    // A level counts as a jump from the first of these multiples of its usual size, and in full from the second.
    private const double JumpBegins = 2.5;
    private const double JumpIsSure = 4;

    // One point alone needs more evidence than the domain.
    private const double PointCaution = 1.25;

    // The spread is back to the model's own soon after errors grow stale.
    private const double StalenessPower = 4;

    /// <summary>The shift and the factor on the spread, for each point.</summary>
    public (float[] Shifts, float[] Factors) Correction(RecentInputs recent, int points, bool followsJumps)
    {
        var shifts = new float[recent.Level.Length];
        foreach ((float[] input, double weight) in recent.Inputs.Zip(Weights))
        {
            TensorPrimitives.MultiplyAdd(input, (float)weight, shifts, shifts);
        }

        if (followsJumps)
        {
            FollowJumps(recent, points, shifts);
        }

        var factors = new float[points];
        for (int point = 0; point < points; point++)
        {
            double freshness = Math.Min(recent.Freshness[point] / Math.Max(Freshness, 1e-9), 1);
            factors[point] = (float)double.Lerp(1, Narrowing, Math.Pow(freshness, StalenessPower));
        }

        return (shifts, factors);
    }

    /// <summary>From 0 for a level of the usual size, to 1 for one far outside it.</summary>
    private static double JumpShare(double level, double usual) =>
        Math.Clamp((Math.Abs(level) / Math.Max(usual, 1e-9) - JumpBegins) / (JumpIsSure - JumpBegins), 0, 1);

    /// <summary>
    /// Weights learned in calm times are too small for a change in the weather model. So a jump in the level is taken
    /// in full: first what the whole domain shares, and then what is left at each point.
    /// </summary>
    private void FollowJumps(RecentInputs recent, int points, float[] shifts)
    {
        int[] levelled = [.. Enumerable.Range(0, points).Where(point => !float.IsNaN(recent.Level[point]))];
        if (levelled.Length == 0)
        {
            return;
        }

        double domainLevel = levelled.Average(point => recent.Level[point]);
        double usual = double.Lerp(DomainLevel, PointLevel, 1.0 / levelled.Length - 1.0 / points);
        double common = JumpShare(domainLevel, usual) * (domainLevel - levelled.Average(point => shifts[point]));
        foreach (int point in levelled)
        {
            float trust = recent.LevelTrust[point];
            double shift = shifts[point] + trust * common;
            double left = recent.Level[point] - shift;
            shifts[point] = (float)(shift + trust * JumpShare(left, PointLevel * PointCaution) * left);
        }
    }
}

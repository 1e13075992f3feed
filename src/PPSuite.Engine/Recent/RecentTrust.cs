namespace PPSuite.Engine;

/// <summary>
/// What training learned of recent errors at one lead, on the working scale. <c>Offset</c> is the mean error of the median.
/// <c>Narrowing</c> is the factor on the spread when errors are as fresh as <c>Freshness</c>.
/// <c>PointLevel</c> and <c>DomainLevel</c> are how far the level of errors usually strays, at one point and over all.
/// </summary>
internal sealed record RecentTrust(double Offset, double Deviation, double[] Weights, double Narrowing, double Freshness, double PointLevel, double DomainLevel)
{
    /// <summary>The shift and the factor on the spread, for each point.</summary>
    public (float[] Shifts, float[] Factors) Correction(RecentInputs recent, int points, bool followsJumps)
    {
        (float[] shifts, float[] factors) = (new float[recent.Level.Length], new float[points]);
        recent.Inputs.Zip(Weights).ToList().ForEach(each => System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(each.First, (float)each.Second, shifts, shifts));
        int[] levelled = followsJumps ? [.. Enumerable.Range(0, points).Where(point => !float.IsNaN(recent.Level[point]))] : [];

        // Weights learned in calm times are too small for a change in the weather model. A level far outside its usual range is taken in full.
        static double Gate(double level, double usual) => Math.Clamp((Math.Abs(level) / Math.Max(usual, 1e-9) - 2.5) / 1.5, 0, 1);
        double level = levelled.Length == 0 ? 0 : levelled.Average(point => recent.Level[point]);
        double common = levelled.Length == 0 ? 0 : Gate(level, double.Lerp(DomainLevel, PointLevel, 1.0 / levelled.Length - 1.0 / points)) * (level - levelled.Average(point => shifts[point]));
        foreach (int point in levelled)
        {
            double shift = shifts[point] + recent.LevelTrust[point] * common;
            shifts[point] = (float)(shift + recent.LevelTrust[point] * Gate(recent.Level[point] - shift, PointLevel * 1.25) * (recent.Level[point] - shift));
        }

        for (int point = 0; point < points; point++)
        {
            factors[point] = (float)double.Lerp(1, Narrowing, Math.Pow(Math.Min(recent.Freshness[point] / Math.Max(Freshness, 1e-9), 1), 4));
        }

        return (shifts, factors);
    }
}

using System.Numerics.Tensors;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// One lead's normal equations for each fold, in units of its deviation, and how far its levels stray.
/// </summary>
internal sealed class RecentEvidence(double offset, double deviation)
{
    private const double LargestTarget = 3;
    private const double CyclesForHalfTrust = 40;

    // A mean of the middle half is this much noisier than a plain mean.
    private const double TrimmingNoise = 1.1;

    // A point's level strays a little further than chance alone would take it.
    private const double PointExcess = 1.2;

    private RunningMoments _freshness;
    private RunningMoments _pointLevels;
    private RunningMoments _domainLevels;

    public double[][] ByFold { get; } =
    [.. Enumerable.Range(0, Calendar.Folds).Select(_ => new double[Quadratic.Size(RecentInputs.Count)])];

    public double Cases { get; private set; }

    public double Squares { get; private set; }

    /// <summary>The sum of the equations of all other folds.</summary>
    public double[] Without(int leftOut)
    {
        var sum = new double[ByFold[0].Length];
        for (int fold = 0; fold < ByFold.Length; fold++)
        {
            if (fold != leftOut)
            {
                TensorPrimitives.Add(sum, ByFold[fold], sum);
            }
        }

        return sum;
    }

    public void Add(int fold, RecentInputs recent, float[] errors)
    {
        Span<double> inputs = stackalloc double[RecentInputs.Count];
        float unit = (float)deviation;
        RunningMoments levels = default;
        for (int point = 0; point < errors.Length; point++)
        {
            levels.Add(recent.Level[point]);
            _pointLevels.Add(recent.Level[point]);
            if (float.IsNaN(errors[point]))
            {
                continue;
            }

            for (int i = 0; i < inputs.Length; i++)
            {
                inputs[i] = recent.Inputs[i][point] / unit;
            }

            double target = Math.Clamp(errors[point] / unit, -LargestTarget, LargestTarget);
            Quadratic.AddCase(ByFold[fold], inputs, target, 1);
            Cases++;
            Squares += target * target;
            _freshness.Add(recent.Freshness[point]);
        }

        if (levels.Count > 0)
        {
            _domainLevels.Add(levels.Mean);
        }
    }

    /// <summary>
    /// A few weeks hold few independent levels, and understate how far they stray. The rest is made up from what chance
    /// alone would give.
    /// </summary>
    public RecentTrust Trust(double[] weights, double narrowing)
    {
        double seen = _domainLevels.Count / (_domainLevels.Count + CyclesForHalfTrust);
        double chance = TrimmingNoise * deviation / Math.Sqrt(LeadErrors.LevelSpan);
        double Usual(RunningMoments levels, double guess) =>
            Math.Sqrt(double.Lerp(guess * guess, levels.Deviation * levels.Deviation, seen));
        return new(
            offset,
            deviation,
            weights,
            narrowing,
            _freshness.Mean,
            PointLevel: Math.Max(Usual(_pointLevels, PointExcess * chance), chance),
            DomainLevel: Usual(_domainLevels, chance)
        );
    }
}

namespace PPSuite.Learning;

/// <summary>The sums of one quantity at each point. NaN is passed over.</summary>
internal sealed class PointSums(int points)
{
    // It keeps a share finite where nothing varies.
    private const double LeastVariance = 1e-30;
    private readonly double[] _sums = new double[points];
    private readonly double[] _squares = new double[points];
    private readonly int[] _counts = new int[points];

    public void Add(int point, double value)
    {
        if (double.IsNaN(value))
        {
            return;
        }

        _sums[point] += value;
        _squares[point] += value * value;
        _counts[point]++;
    }

    /// <summary>
    /// Writes each point's mean, drawn towards the overall one as far as its sampling error warrants, and then the
    /// overall one.
    /// </summary>
    /// <returns>The variance within points, the number of values, and the moments of the points' means.</returns>
    public (double Within, double Cases, RunningMoments Between) Shrink(Span<float> into)
    {
        RunningMoments between = default;
        double squares = 0;
        double cases = 0;
        for (int point = 0; point < points; point++)
        {
            if (_counts[point] == 0)
            {
                continue;
            }

            between.Add(Mean(point));
            squares = squares + _squares[point] - _sums[point] * _sums[point] / _counts[point];
            cases += _counts[point];
        }

        double within = Math.Max(squares, 0) / Math.Max(cases - between.Count, 1);
        double samplingVariance = within * between.Count / Math.Max(cases, 1);
        double realVariance = Math.Max(between.Deviation * between.Deviation - samplingVariance, 0) + LeastVariance;
        into[..(points + 1)].Fill((float)between.Mean);
        for (int point = 0; point < points; point++)
        {
            if (_counts[point] > 0)
            {
                double trust = realVariance / (realVariance + within / _counts[point]);
                into[point] = (float)double.Lerp(between.Mean, Mean(point), trust);
            }
        }

        return (within, cases, between);
    }

    private double Mean(int point) => _sums[point] / _counts[point];
}

namespace PPSuite.Formats.Geometries;

/// <summary>A monotonic coordinate. A longitude is compared modulo 360, and wraps if it goes round the globe.</summary>
internal sealed class Axis
{
    // Files round their coordinates: by this share of a step, or by these degrees.
    private const double StepRounding = 0.002;
    private const double DegreeRounding = 1e-3;
    private const double MostSingleRounding = 0.1;

    private readonly double[] _values;
    private readonly bool _isLongitude;
    private readonly int _direction;

    public Axis(double[] values, bool isLongitude)
    {
        _values = [.. values];
        _isLongitude = isLongitude;
        for (int i = 1; i < values.Length && isLongitude; i++)
        {
            // Keep the file's own numbers, and add whole turns only where it jumps.
            _values[i] -= 360 * Math.Round((_values[i] - _values[i - 1]) / 360);
        }

        _direction = _values[^1] < _values[0] ? -1 : 1;
        Wraps = isLongitude && Count > 2 && Span + 1.5 * Math.Abs(Step) > 360;
    }

    public IReadOnlyList<double> Values => _values;

    public int Count => _values.Length;

    public bool Wraps { get; }

    /// <summary>The mean step, with its sign.</summary>
    public double Step => Count > 1 ? (_values[^1] - _values[0]) / (Count - 1) : 0;

    public bool IsMonotonic =>
        _values.All(double.IsFinite)
        && _values.Zip(_values.Skip(1)).All(pair => (pair.Second - pair.First) * _direction > 0);

    public bool IsEven
    {
        get
        {
            // Many files hold coordinates in single precision, which is coarse beside a fine step.
            float largest = (float)Math.Max(Math.Abs(_values[0]), Math.Abs(_values[^1]));
            double singleRounding = Math.Min(
                2 * (float.BitIncrement(largest) - largest),
                MostSingleRounding * Math.Abs(Step)
            );
            double rounding = Math.Max(StepRounding * Math.Abs(Step), singleRounding);
            return _values.Index().All(value => Math.Abs(value.Item - _values[0] - value.Index * Step) <= rounding);
        }
    }

    private double Span => Math.Abs(_values[^1] - _values[0]);

    /// <summary>
    /// The order in which some coordinates run one way with no hole, or null where they do so already. Longitudes
    /// start after their widest gap, so that a region may straddle either meridian.
    /// </summary>
    public static int[]? OrderOf(double[] values, bool isLongitude)
    {
        const double GapInSteps = 2.5;
        double[] keys = isLongitude ? Array.ConvertAll(values, value => value - 360 * Math.Floor(value / 360)) : values;
        int[] order = [.. Enumerable.Range(0, values.Length).OrderBy(index => keys[index])];
        var axis = new Axis(values, isLongitude);
        if (!isLongitude || values.Length < 3)
        {
            return axis.IsMonotonic ? null : order;
        }

        double[] gaps =
        [
            .. order.Select(
                (index, at) => (keys[index] - keys[order[(at + order.Length - 1) % order.Length]] + 360) % 360
            ),
        ];
        double widest = gaps.Max();
        bool isRegion = widest > GapInSteps * gaps.Order().ElementAt(gaps.Length / 2);
        if (axis.IsMonotonic && (!isRegion || 360 - axis.Span >= widest - DegreeRounding))
        {
            return null;
        }

        int first = isRegion ? Array.IndexOf(gaps, widest) : 0;
        return [.. order[first..], .. order[..first]];
    }

    public static Axis Even(double first, double step, int count, bool isLongitude) =>
        new([.. Enumerable.Range(0, count).Select(i => first + i * step)], isLongitude);

    /// <summary>
    /// The indices on either side of a value and its share of the way, or null more than <paramref name="margin"/>
    /// steps outside.
    /// </summary>
    public (int Before, int After, double Share)? Locate(double value, double margin = 0.5)
    {
        double along = (value - _values[0]) * _direction;
        double slack = Math.Max(margin * Math.Abs(Step), _isLongitude || Count == 1 ? DegreeRounding : 0);
        if (_isLongitude)
        {
            along -= 360 * Math.Floor((along + (Wraps ? 0 : slack)) / 360);
        }

        if (Wraps && along > Span)
        {
            return (Count - 1, 0, (along - Span) / (360 - Span));
        }

        if (!(along >= -slack && along <= Span + slack))
        {
            return null;
        }

        int low = 0;
        int high = Count - 1;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            if (Offset(middle) <= along)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        double share = low == high ? 0 : (along - Offset(low)) / (Offset(high) - Offset(low));
        return (low, high, Math.Clamp(share, 0, 1));
    }

    private double Offset(int index) => (_values[index] - _values[0]) * _direction;
}

namespace PPSuite.Statistics;

/// <summary>Count, mean, deviation and range of a stream of values. NaN is passed over.</summary>
public record struct RunningMoments
{
    private double _squares;

    public long Count { get; private set; }

    /// <summary>Zero where there were no values.</summary>
    public double Mean { get; private set; }

    public double Least { get; private set; }

    public double Most { get; private set; }

    public readonly double Deviation => Count > 1 ? Math.Sqrt(_squares / (Count - 1)) : 0;

    /// <summary>The deviation, or one where the values hardly vary, so that it can divide.</summary>
    public readonly double Divisor => Deviation > 1e-6 * Math.Abs(Mean) + 1e-30 ? Deviation : 1;

    public void Add(double value)
    {
        if (double.IsNaN(value))
        {
            return;
        }

        (Least, Most) = Count++ == 0 ? (value, value) : (Math.Min(Least, value), Math.Max(Most, value));
        double away = value - Mean;
        Mean += away / Count;
        _squares += away * (value - Mean);
    }
}

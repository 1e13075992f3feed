namespace PPSuite.Statistics;

/// <summary>Count, mean, deviation and range of a stream of values. NaN is passed over.</summary>
public record struct RunningMoments
{
    private const double RelativeNoise = 1e-6;
    private const double AbsoluteNoise = 1e-30;

    private double _squares;

    public long Count { get; private set; }

    /// <summary>Zero where there were no values.</summary>
    public double Mean { get; private set; }

    public double Least { get; private set; }

    public double Most { get; private set; }

    public readonly double Deviation => Count > 1 ? Math.Sqrt(_squares / (Count - 1)) : 0;

    /// <summary>The deviation, or one where the values hardly vary, so that it can divide.</summary>
    public readonly double Divisor => Deviation > RelativeNoise * Math.Abs(Mean) + AbsoluteNoise ? Deviation : 1;

    public void Add(double value)
    {
        if (double.IsNaN(value))
        {
            return;
        }

        Least = Count == 0 ? value : Math.Min(Least, value);
        Most = Count == 0 ? value : Math.Max(Most, value);
        Count++;
        double away = value - Mean;
        Mean += away / Count;
        _squares += away * (value - Mean);
    }
}

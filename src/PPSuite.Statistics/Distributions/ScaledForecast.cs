namespace PPSuite.Statistics;

/// <summary>A distribution that is defined on a working scale, and read in the quantity's units and bounds.</summary>
public abstract class ScaledForecast(WorkingScale scale, int points) : DistributionForecast(points)
{
    protected WorkingScale Scale { get; } = scale;

    public sealed override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        WorkingQuantiles(levels, firstPoint, into);
        if (Scale.Quantity is not { Lower: null, Upper: null })
        {
            Scale.BackInPlace(into);
        }
    }

    public sealed override double Cdf(int point, double value)
    {
        double probability = WorkingCdf(point, Scale.Forward((float)value));
        if (double.IsNaN(probability))
        {
            return probability;
        }

        if (value < Scale.Quantity.Lower)
        {
            return 0;
        }

        return value >= Scale.Quantity.Upper ? 1 : probability;
    }

    protected abstract void WorkingQuantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into);

    protected abstract double WorkingCdf(int point, double value);
}

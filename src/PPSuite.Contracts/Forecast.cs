namespace PPSuite.Contracts;

/// <summary>
/// A forecast for one lead: a <see cref="MemberForecast"/> or a <see cref="DistributionForecast"/>. Points with none
/// are NaN.
/// </summary>
public abstract class Forecast
{
    private protected Forecast(int points) => Points = points;

    public int Points { get; }
}

/// <param name="values">On (member, point).</param>
/// <param name="members">How many there are.</param>
public sealed class MemberForecast(float[] values, int members) : Forecast(values.Length / members)
{
    public int Members { get; } = members;

    public ReadOnlySpan<float> Member(int index) => values.AsSpan(index * Points, Points);
}

/// <summary>A distribution at each point. Implementations must be thread-safe.</summary>
public abstract class DistributionForecast(int points) : Forecast(points)
{
    private const int Slices = 128;
    private const int Bisections = 22;

    // Levels crowd into the tails, which carry much of a skewed distribution's variance.
    private static readonly double[] Edges =
    [
        .. Enumerable.Range(0, Slices + 1).Select(i => (1 - Math.Cos(Math.PI * i / Slices)) / 2),
    ];
    private static readonly double[] Middles = [.. Edges.Zip(Edges.Skip(1), (low, high) => (low + high) / 2)];

    /// <summary>
    /// Fills <paramref name="into"/> on (point, level), from <paramref name="firstPoint"/> on. Levels lie strictly
    /// between 0 and 1.
    /// </summary>
    public abstract void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into);

    /// <summary>
    /// The probability of a value at or below <paramref name="value"/>. By default the quantile function is inverted.
    /// </summary>
    public virtual double Cdf(int point, double value)
    {
        double low = 0;
        double high = 1;
        Span<float> quantile = stackalloc float[1];
        for (int step = 0; step < Bisections; step++)
        {
            double middle = (low + high) / 2;
            Quantiles([middle], point, quantile);
            if (float.IsNaN(quantile[0]))
            {
                return double.NaN;
            }

            if (quantile[0] <= (float)value)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return low == 0 ? 0 : high;
    }

    /// <summary>
    /// Means and standard deviations from <paramref name="firstPoint"/> on. By default the quantile function is
    /// integrated.
    /// </summary>
    public virtual void Moments(int firstPoint, Span<float> means, Span<float> deviations)
    {
        var quantiles = new float[means.Length * Middles.Length];
        Quantiles(Middles, firstPoint, quantiles);
        for (int point = 0; point < means.Length; point++)
        {
            ReadOnlySpan<float> values = quantiles.AsSpan(point * Middles.Length, Middles.Length);
            double centre = values[values.Length / 2];
            double first = 0;
            double second = 0;
            for (int i = 0; i < values.Length; i++)
            {
                double away = values[i] - centre;
                double weight = Edges[i + 1] - Edges[i];
                first += weight * away;
                second += weight * away * away;
            }

            means[point] = (float)(centre + first);
            deviations[point] = (float)Math.Sqrt(Math.Max(second - first * first, 0));
        }
    }
}

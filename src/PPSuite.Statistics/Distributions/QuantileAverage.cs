using System.Numerics.Tensors;

namespace PPSuite.Statistics;

/// <summary>
/// The weighted mean of several quantile functions (Vincentization). Weights are positive and sum to one.
/// </summary>
internal sealed class QuantileAverage(IReadOnlyList<DistributionForecast> parts, IReadOnlyList<double> weights)
    : DistributionForecast(parts[0].Points)
{
    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        // Averaging the differences from the first part keeps a bound that all parts sit on exact.
        float[] first = new float[into.Length];
        float[] other = new float[into.Length];
        parts[0].Quantiles(levels, firstPoint, first);
        into.Clear();
        for (int part = 1; part < parts.Count; part++)
        {
            parts[part].Quantiles(levels, firstPoint, other);
            TensorPrimitives.Subtract(other, first, other);
            TensorPrimitives.MultiplyAdd(other, (float)weights[part], into, into);
        }

        TensorPrimitives.Add(into, first, into);
    }
}

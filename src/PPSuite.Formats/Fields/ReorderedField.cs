using System.Buffers;
using PPSuite.Formats.Geometries;

namespace PPSuite.Formats.Fields;

/// <summary>Another field's values on the same points in another order.</summary>
/// <param name="inner">As it is stored.</param>
/// <param name="geometry">The points in their new order.</param>
/// <param name="order">For each of those, its index in <paramref name="inner"/>.</param>
internal sealed class ReorderedField(Field inner, Geometry geometry, int[] order)
    : Field(inner.Type, inner.Time, geometry, inner.Labels)
{
    public override string Source => inner.Source;

    public override double Precision => inner.Precision;

    public override int Perturbation => inner.Perturbation;

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        if (points is not null)
        {
            inner.Read(layer, Array.ConvertAll(points, point => order[point]), into);
            return;
        }

        float[] stored = ArrayPool<float>.Shared.Rent(order.Length);
        inner.Read(layer, null, stored.AsSpan(0, order.Length));
        Gather(stored, order, into);
        ArrayPool<float>.Shared.Return(stored);
    }

    public override bool HasKeys(IReadOnlyList<(string Key, string Value)> keys) => inner.HasKeys(keys);
}

using System.Numerics.Tensors;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Sources;

/// <summary>The weights that take a source's values to the target's points.</summary>
/// <param name="Points">Those to read from the source.</param>
/// <param name="Slots">On (target point, corner): an index into the points, or -1.</param>
/// <param name="Weights">On (target point, corner).</param>
/// <param name="Width">The most corners that a point has.</param>
internal sealed record SamplingPlan(int[] Points, int[] Slots, float[] Weights, int Width)
{
    /// <summary>For a source that has the target's own points.</summary>
    public static readonly SamplingPlan Identity = new([], [], [], Width: 0);

    // Beside a gap the other corners serve, as long as they carry this much of the weight.
    private const double LeastPresentWeight = 0.5;

    /// <summary>What to add to a temperature at each point, or null for nothing.</summary>
    public float[]? Warming { get; init; }

    public bool IsIdentity => Width == 0;

    /// <summary>For a source that has the target's points in another order.</summary>
    public static SamplingPlan InOrder(int[] order) =>
        new([.. Enumerable.Range(0, order.Length)], order, [.. Enumerable.Repeat(1f, order.Length)], Width: 1);

    public static int[] PointsIn(Neighbour[][] around) =>
        [.. around.SelectMany(near => near).Select(each => each.Point).Distinct().Order()];

    public static SamplingPlan Of(Neighbour[][] around, int width)
    {
        int[] points = PointsIn(around);
        var slots = new int[around.Length * width];
        var weights = new float[around.Length * width];
        Array.Fill(slots, -1);
        for (int point = 0; point < around.Length; point++)
        {
            for (int corner = 0; corner < Math.Min(width, around[point].Length); corner++)
            {
                Neighbour neighbour = around[point][corner];
                slots[point * width + corner] = Array.BinarySearch(points, neighbour.Point);
                weights[point * width + corner] = (float)neighbour.Weight;
            }
        }

        return new(points, slots, weights, width);
    }

    public bool Covers(int point) => IsIdentity || Slots[point * Width] >= 0;

    /// <summary>Points that get no value are left as they are.</summary>
    public void Apply(Field field, int layer, Span<float> into, float[]? correction = null)
    {
        if (IsIdentity)
        {
            field.Read(layer, null, into);
            return;
        }

        if (Points.Length == 0)
        {
            return;
        }

        var values = new float[Points.Length];
        field.Read(layer, Points, values);
        Apply(values, into, correction);
    }

    /// <summary>The same for directions in degrees, by way of their unit vectors.</summary>
    public void ApplyToAngles(Field field, int layer, Span<float> into)
    {
        if (Width <= 1 || Points.Length == 0)
        {
            Apply(field, layer, into);
            return;
        }

        var angles = new float[Points.Length];
        field.Read(layer, Points, angles);
        float[] Component(bool isEastward, int count)
        {
            float[] sums = [.. Enumerable.Repeat(float.NaN, count)];
            Apply(Array.ConvertAll(angles, angle => Winds.Component(1, angle, isEastward)), sums);
            return sums;
        }

        float[] eastward = Component(isEastward: true, into.Length);
        float[] northward = Component(isEastward: false, into.Length);
        for (int point = 0; point < into.Length; point++)
        {
            if (Covers(point))
            {
                into[point] = Winds.Direction(eastward[point], northward[point]);
            }
        }
    }

    /// <summary>The same from the values at <see cref="Points"/>.</summary>
    public void Apply(float[] values, Span<float> into, float[]? correction = null)
    {
        if (IsIdentity)
        {
            TensorPrimitives.Add(values, correction ?? new float[values.Length], into);
            return;
        }

        for (int point = 0; point < into.Length; point++)
        {
            double sum = 0;
            double present = 0;
            for (int at = point * Width; at < (point + 1) * Width && Slots[at] >= 0; at++)
            {
                float value = values[Slots[at]];
                if (!float.IsNaN(value))
                {
                    sum += (double)Weights[at] * value;
                    present += Weights[at];
                }
            }

            if (present >= LeastPresentWeight)
            {
                into[point] = (float)(sum / present) + (correction?[point] ?? 0);
            }
        }
    }
}

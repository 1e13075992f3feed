using System.Numerics.Tensors;

namespace PPSuite.Engine.Support;

internal static class MemberMeans
{
    /// <summary>The mean of the members that are present, from values on (member, point).</summary>
    public static float[] Of(ReadOnlySpan<float> values, int points)
    {
        var sums = new float[points];
        var counts = new float[points];
        for (int first = 0; first < values.Length; first += points)
        {
            ReadOnlySpan<float> member = values.Slice(first, points);
            for (int point = 0; point < points; point++)
            {
                if (!float.IsNaN(member[point]))
                {
                    sums[point] += member[point];
                    counts[point]++;
                }
            }
        }

        TensorPrimitives.Divide(sums, counts, sums);
        return sums;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace PPSuite.Statistics;

/// <summary>Sorts the members of many points at once, a vector of points through one sorting network.</summary>
internal static class MemberSort
{
    /// <summary>From (member, point) to (point, member). Sorted, each point's gaps come last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] ByPoint(ReadOnlySpan<float> values, int members, bool sorts = true)
    {
        (int points, int width) = (values.Length / members, Vector<float>.Count);
        float[] result = GC.AllocateUninitializedArray<float>(values.Length);
        Span<Vector<float>> rows = new Vector<float>[members];
        Span<float> lanes = System.Runtime.InteropServices.MemoryMarshal.Cast<Vector<float>, float>(rows);
        for (int first = 0; first < points; first += width)
        {
            int used = Math.Min(width, points - first);
            for (int member = 0; member < members; member++)
            {
                values.Slice(member * points + first, used).CopyTo(lanes[(member * width)..]);
                rows[member] = Vector.ConditionalSelect(Vector.IsFinite(rows[member]), rows[member], new(float.PositiveInfinity));
            }

            Sort(sorts ? rows : []);
            for (int member = 0; member < members; member++)
            {
                for (int lane = 0; lane < used; lane++)
                {
                    result[(first + lane) * members + member] = lanes[member * width + lane] is var value && float.IsFinite(value) ? value : float.NaN;
                }
            }
        }

        return result;
    }

    /// <summary>Batcher's odd-even merge sort. No value may be NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sort(Span<Vector<float>> rows)
    {
        for (int run = 1; run < rows.Length; run *= 2)
        {
            for (int gap = run; gap > 0; gap /= 2)
            {
                for (int start = gap % run; start + gap < rows.Length; start += 2 * gap)
                {
                    for (int i = start; i < start + gap && i + gap < rows.Length; i++)
                    {
                        if ((i ^ (i + gap)) < 2 * run)
                        {
                            (rows[i], rows[i + gap]) = (Vector.MinNative(rows[i], rows[i + gap]), Vector.MaxNative(rows[i], rows[i + gap]));
                        }
                    }
                }
            }
        }
    }

    /// <summary>The members of one point that are there.</summary>
    public static ReadOnlySpan<float> Present(float[] byPoint, int point, int members)
    {
        int count = members;
        while (count > 0 && float.IsNaN(byPoint[point * members + count - 1]))
        {
            count--;
        }

        return byPoint.AsSpan(point * members, count);
    }
}

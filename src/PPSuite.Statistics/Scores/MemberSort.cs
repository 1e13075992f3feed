using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PPSuite.Statistics;

/// <summary>Sorts the members of many points at once, a vector of points through one sorting network.</summary>
internal static class MemberSort
{
    private static readonly ConcurrentDictionary<int, (int Low, int High)[]> Networks = new();

    /// <summary>From (member, point) to (point, member). Sorted, each point's gaps come last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] ByPoint(ReadOnlySpan<float> values, int members, bool sorts = true)
    {
        int points = values.Length / members;
        int width = Vector<float>.Count;
        float[] result = GC.AllocateUninitializedArray<float>(values.Length);
        Span<Vector<float>> rows = new Vector<float>[members];
        Span<float> lanes = MemoryMarshal.Cast<Vector<float>, float>(rows);
        for (int first = 0; first < points; first += width)
        {
            int used = Math.Min(width, points - first);
            for (int member = 0; member < members; member++)
            {
                values.Slice(member * points + first, used).CopyTo(lanes[(member * width)..]);
                rows[member] = Vector.ConditionalSelect(
                    Vector.IsFinite(rows[member]),
                    rows[member],
                    new(float.PositiveInfinity)
                );
            }

            if (sorts)
            {
                Sort(rows);
            }

            for (int member = 0; member < members; member++)
            {
                for (int lane = 0; lane < used; lane++)
                {
                    float value = lanes[member * width + lane];
                    result[(first + lane) * members + member] = float.IsFinite(value) ? value : float.NaN;
                }
            }
        }

        return result;
    }

    /// <summary>No value may be NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sort<T>(Span<Vector<T>> rows)
    {
        foreach ((int low, int high) in Networks.GetOrAdd(rows.Length, Network))
        {
            Vector<T> first = rows[low];
            Vector<T> second = rows[high];
            rows[low] = Vector.MinNative(first, second);
            rows[high] = Vector.MaxNative(first, second);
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

    /// <summary>The comparisons of Batcher's odd-even merge sort.</summary>
    private static (int, int)[] Network(int count)
    {
        List<(int, int)> pairs = [];
        for (int run = 1; run < count; run *= 2)
        {
            for (int gap = run; gap > 0; gap /= 2)
            {
                for (int i = gap % run; i + gap < count; i++)
                {
                    bool isLowerOfPair = (i - gap % run) / gap % 2 == 0;
                    bool isInSameMerge = (i ^ (i + gap)) < 2 * run;
                    if (isLowerOfPair && isInSameMerge)
                    {
                        pairs.Add((i, i + gap));
                    }
                }
            }
        }

        return [.. pairs];
    }
}

using System.Buffers;
using System.Numerics.Tensors;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// How far each raw member lies from the ensemble's mean, in deviations, on the working scale. That is zero for a
/// missing member, and where all agree.
/// </summary>
internal static class RawAnomalies
{
    /// <summary>Less spread than this share of the mean is rounding.</summary>
    private const float LeastRelativeSpread = 1e-6f;

    /// <summary>So many points of all members stay in the cache.</summary>
    private const int Tile = 512;

    /// <summary>Makes <paramref name="field"/> a mix in which the anomalies have a share of the variance.</summary>
    /// <remarks>Both are on (member, point). A smaller ensemble repeats.</remarks>
    public static void MixInto(float[] field, float[] raw, int points, double share, WorkingScale scale)
    {
        int rawMembers = raw.Length / points;
        float gain = (float)Math.Sqrt(share / (1 - share));
        Blocks.ForEach(points, (first, count) =>
        {
            float[] buffer = ArrayPool<float>.Shared.Rent(rawMembers * Tile);
            for (int start = first; start < first + count; start += Tile)
            {
                int used = Math.Min(Tile, first + count - start);
                Fill(raw, points, start, scale, buffer.AsSpan(0, rawMembers * used));
                for (int member = 0; member < field.Length / points; member++)
                {
                    Span<float> own = field.AsSpan(member * points + start, used);
                    TensorPrimitives.MultiplyAdd(buffer.AsSpan(member % rawMembers * used, used), gain, own, own);
                }
            }

            ArrayPool<float>.Shared.Return(buffer);
        });
    }

    /// <summary>Fills <paramref name="into"/> on (member, point), from the point <paramref name="first"/> on.</summary>
    public static void Fill(float[] raw, int points, int first, WorkingScale scale, Span<float> into)
    {
        int members = raw.Length / points;
        int count = into.Length / members;
        Span<float> means = stackalloc float[count];
        Span<float> gains = stackalloc float[count];
        for (int member = 0; member < members; member++)
        {
            Span<float> own = into.Slice(member * count, count);
            ToWorkingScale(raw.AsSpan(member * points + first, count), scale, own);
            TensorPrimitives.Add(means, own, means);
        }

        TensorPrimitives.Divide(means, members, means);
        for (int point = 0; point < count; point++)
        {
            if (float.IsNaN(means[point]))
            {
                means[point] = FillGaps(into, point, count);
            }
        }

        for (int member = 0; member < members; member++)
        {
            Span<float> own = into.Slice(member * count, count);
            TensorPrimitives.Subtract(own, means, own);
            TensorPrimitives.MultiplyAdd<float>(own, own, gains, gains);
        }

        for (int point = 0; point < count; point++)
        {
            float deviation = MathF.Sqrt(gains[point] / members);
            gains[point] = deviation > LeastRelativeSpread * MathF.Abs(means[point]) ? 1 / deviation : 0;
        }

        for (int member = 0; member < members; member++)
        {
            Span<float> own = into.Slice(member * count, count);
            TensorPrimitives.Multiply(own, gains, own);
        }
    }

    private static void ToWorkingScale(ReadOnlySpan<float> values, WorkingScale scale, Span<float> into)
    {
        if (!scale.SquareRoot)
        {
            values.CopyTo(into);
            return;
        }

        TensorPrimitives.Subtract(values, (float)scale.Quantity.Lower!.Value, into);
        TensorPrimitives.Max(into, 0, into);
        TensorPrimitives.Sqrt(into, into);
    }

    /// <returns>The mean of the members that are there, which the others take.</returns>
    private static float FillGaps(Span<float> values, int point, int count)
    {
        RunningMoments present = default;
        for (int at = point; at < values.Length; at += count)
        {
            present.Add(values[at]);
        }

        float mean = present.Count > 0 ? (float)present.Mean : 0;
        for (int at = point; at < values.Length; at += count)
        {
            values[at] = float.IsNaN(values[at]) ? mean : values[at];
        }

        return mean;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Statistics;

/// <summary>
/// The mean and standard deviation of the members that are present. The deviation is NaN with fewer than two.
/// </summary>
public sealed record EnsembleSummary(float[] Means, float[] Deviations)
{
    /// <summary>The sums of so many points stay in the first cache.</summary>
    private const int PointsInTile = 1024;

    public static EnsembleSummary Of(
        IForecastData data,
        int cycle,
        int lead,
        int variable,
        WorkingScale scale,
        PointRange points
    )
    {
        var summary = new EnsembleSummary(new float[points.Count], new float[points.Count]);
        int padded = (Math.Min(points.Count, PointsInTile) + V.Count - 1) / V.Count * V.Count;
        Span<float> values = stackalloc float[padded];
        Span<float> counts = stackalloc float[padded];
        Span<float> means = stackalloc float[padded];
        Span<float> squares = stackalloc float[padded];
        for (int start = 0; start < points.Count; start += PointsInTile)
        {
            PointRange tile = points with
            {
                First = points[start],
                Count = Math.Min(PointsInTile, points.Count - start),
            };
            for (int member = 0; member < data.Members(variable); member++)
            {
                Gather(data.Field(cycle, lead, variable, member), scale, tile, values);
                Add(Vectors(values), Vectors(counts), Vectors(means), Vectors(squares));
            }

            for (int i = 0; i < tile.Count; i++)
            {
                summary.Means[start + i] = counts[i] > 0 ? means[i] : float.NaN;
                summary.Deviations[start + i] = counts[i] > 1 ? MathF.Sqrt(squares[i] / (counts[i] - 1)) : float.NaN;
            }

            counts.Clear();
            means.Clear();
            squares.Clear();
        }

        return summary;
    }

    private static Span<V> Vectors(Span<float> values) => MemoryMarshal.Cast<float, V>(values);

    /// <summary>Welford's update, which stays accurate in single precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(Span<V> values, Span<V> counts, Span<V> means, Span<V> squares)
    {
        for (int i = 0; i < values.Length; i++)
        {
            V isPresent = Vector.Equals<float>(values[i], values[i]);
            V count = counts[i] + (isPresent & V.One);
            V away = isPresent & (values[i] - means[i]);
            V step = away / Vector.MaxNative(count, V.One);
            counts[i] = count;
            means[i] += step;
            squares[i] += away * (away - step);
        }
    }

    private static void Gather(ReadOnlySpan<float> field, WorkingScale scale, PointRange points, Span<float> into)
    {
        if (points.Stride == 1 && !scale.SquareRoot)
        {
            field.Slice(points.First, points.Count).CopyTo(into);
            return;
        }

        for (int i = 0; i < points.Count; i++)
        {
            into[i] = scale.SquareRoot ? scale.Forward(field[points[i]]) : field[points[i]];
        }
    }
}

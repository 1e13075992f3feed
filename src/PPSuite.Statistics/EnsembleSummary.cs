using System.Numerics;

namespace PPSuite.Statistics;

/// <summary>
/// The mean and standard deviation of the members that are present. The deviation is NaN with fewer than two.
/// </summary>
public sealed record EnsembleSummary(float[] Means, float[] Deviations)
{
    private const int MostPointsOnStack = 1024;

    public static EnsembleSummary Of(
        IForecastData data,
        int cycle,
        int lead,
        int variable,
        WorkingScale scale,
        PointRange points
    )
    {
        int width = Vector<float>.Count;
        int padded = (points.Count + width - 1) / width * width;
        Span<float> all = padded <= MostPointsOnStack ? stackalloc float[4 * padded] : new float[4 * padded];
        Span<float> values = all[..padded];
        Span<float> counts = all.Slice(padded, padded);
        Span<float> means = all.Slice(2 * padded, padded);
        Span<float> squares = all[(3 * padded)..];
        for (int member = 0; member < data.Members(variable); member++)
        {
            Gather(data.Field(cycle, lead, variable, member), scale, points, values);
            for (int i = 0; i < padded; i += width)
            {
                // Welford's update, which stays accurate in single precision.
                Vector<float> x = new(values[i..]);
                Vector<float> mean = new(means[i..]);
                Vector<int> present = Vector.Equals(x, x);
                Vector<float> count =
                    new Vector<float>(counts[i..])
                    + Vector.ConditionalSelect(present, Vector<float>.One, Vector<float>.Zero);
                Vector<float> away = Vector.ConditionalSelect(present, x - mean, Vector<float>.Zero);
                Vector<float> step = away / Vector.Max(count, Vector<float>.One);
                count.CopyTo(counts[i..]);
                (mean + step).CopyTo(means[i..]);
                (new Vector<float>(squares[i..]) + away * (away - step)).CopyTo(squares[i..]);
            }
        }

        var summary = new EnsembleSummary(new float[points.Count], new float[points.Count]);
        for (int i = 0; i < points.Count; i++)
        {
            summary.Means[i] = counts[i] > 0 ? means[i] : float.NaN;
            summary.Deviations[i] = counts[i] > 1 ? MathF.Sqrt(squares[i] / (counts[i] - 1)) : float.NaN;
        }

        return summary;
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

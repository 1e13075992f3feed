using System.Numerics;
using System.Runtime.CompilerServices;

namespace PPSuite.Statistics;

/// <summary>
/// Rational-quadratic splines that take the quantity to a standard normal, one after another.
/// Parameters are on (point, spline, knots then values), ascending.
/// </summary>
internal sealed class SplineFlowForecast(WorkingScale scale, float[] parameters) : ScaledForecast(scale, parameters.Length / Size)
{
    public const int Splines = 4;
    public const int Knots = 5;
    public const int Size = Splines * 2 * Knots;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void WorkingQuantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        Span<float> scores = levels.Length <= 256 ? stackalloc float[levels.Length] : new float[levels.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            scores[i] = (float)Family.Normal.Quantile(levels[i]);
        }

        // A vector holds several points, so that each spline's derivatives are worked out once for all levels.
        (int width, int count) = (Vector<float>.Count, into.Length / levels.Length);
        Span<Vector<float>> rows = new Vector<float>[Size + levels.Length], values = rows[Size..];
        Span<float> lanes = System.Runtime.InteropServices.MemoryMarshal.Cast<Vector<float>, float>(rows);
        for (int first = 0; first < count; first += width)
        {
            for (int lane = 0; lane < width; lane++)
            {
                ReadOnlySpan<float> own = parameters.AsSpan((firstPoint + Math.Min(first + lane, count - 1)) * Size, Size);
                for (int i = 0; i < own.Length; i++)
                {
                    lanes[i * width + lane] = own[i];
                }
            }

            for (int level = 0; level < scores.Length; level++)
            {
                values[level] = new(scores[level]);
            }

            for (int spline = Splines - 1; spline >= 0; spline--)
            {
                Invert(rows.Slice(spline * 2 * Knots, Knots), rows.Slice((spline * 2 + 1) * Knots, Knots), values);
            }

            for (int lane = 0; lane < Math.Min(width, count - first); lane++)
            {
                Span<float> own = into.Slice((first + lane) * scores.Length, scores.Length);
                for (int level = 0; level < own.Length; level++)
                {
                    own[level] = lanes[(Size + level) * width + lane];
                }
            }
        }
    }

    protected override double WorkingCdf(int point, double value)
    {
        Span<float> d = stackalloc float[Knots];
        for (int spline = 0; spline < Splines; spline++)
        {
            ReadOnlySpan<float> both = Spline(point, spline), k = both[..Knots], v = both[Knots..];
            Derivatives(k, v, d);
            double inside = Math.Min(Math.Max(value, k[0]), k[^1]);
            int j = 0;
            while (j < Knots - 2 && inside >= k[j + 1])
            {
                j++;
            }

            double height = v[j + 1] - v[j], slope = height / (k[j + 1] - k[j]), xi = (inside - k[j]) / (k[j + 1] - k[j]);
            value = v[j] + (value - inside) * (value < inside ? d[0] : d[^1])
                + height * (slope * xi * xi + d[j] * xi * (1 - xi)) / (slope + (d[j] + d[j + 1] - 2 * slope) * xi * (1 - xi));
        }

        return Family.Normal.Cdf(value);
    }

    private static void Derivatives(ReadOnlySpan<float> k, ReadOnlySpan<float> v, Span<float> d)
    {
        for (int j = 1; j < Knots - 1; j++)
        {
            float left = (v[j] - v[j - 1]) / (k[j] - k[j - 1]), right = (v[j + 1] - v[j]) / (k[j + 1] - k[j]);
            float wide = (v[j + 1] - v[j - 1]) / (k[j + 1] - k[j - 1]);
            d[j] = left * right / wide;
            d[0] = j == 1 ? left * left / wide : d[0];
            d[^1] = right * right / wide;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Invert(ReadOnlySpan<Vector<float>> k, ReadOnlySpan<Vector<float>> v, Span<Vector<float>> values)
    {
        // For each bin: its first knot and value, its width, the inverse of its height, and the derivatives at its ends over its slope.
        Span<Vector<float>> slopes = stackalloc Vector<float>[Knots - 1], bins = stackalloc Vector<float>[6 * (Knots - 1)];
        for (int j = 0; j < Knots - 1; j++)
        {
            (bins[6 * j], bins[6 * j + 1], bins[6 * j + 2], bins[6 * j + 3], slopes[j]) = (k[j], v[j], k[j + 1] - k[j], Vector<float>.One / (v[j + 1] - v[j]), (v[j + 1] - v[j]) / (k[j + 1] - k[j]));
        }

        for (int j = 0; j < Knots - 1; j++)
        {
            (int left, int right) = (Math.Max(j - 1, 0), Math.Min(j, Knots - 3));
            bins[6 * j + 4] = slopes[left] * (k[left + 2] - k[left]) / (v[left + 2] - v[left]);
            bins[6 * j + 5] = slopes[right + 1] * (k[right + 2] - k[right]) / (v[right + 2] - v[right]);
        }

        (Vector<float> least, Vector<float> most, Vector<float> below, Vector<float> above) = (v[0], v[^1], Vector<float>.One / (bins[4] * slopes[0]), Vector<float>.One / (bins[^1] * slopes[^1]));
        foreach (ref Vector<float> z in values)
        {
            Vector<float> inside = Vector.MinNative(Vector.MaxNative(z, least), most);
            (Vector<int> second, Vector<int> third, Vector<int> fourth) = (Vector.GreaterThanOrEqual(inside, bins[7]), Vector.GreaterThanOrEqual(inside, bins[13]), Vector.GreaterThanOrEqual(inside, bins[19]));
            Vector<float> u = (inside - Pick(bins, 1, second, third, fourth)) * Pick(bins, 3, second, third, fourth), d0 = Pick(bins, 4, second, third, fourth);
            Vector<float> b = d0 - u * (d0 + Pick(bins, 5, second, third, fourth) - new Vector<float>(2)), root = Vector.SquareRoot(Vector.MaxNative(b * b + 4 * (Vector<float>.One - b) * u, Vector<float>.Zero));
            z = Pick(bins, 0, second, third, fourth) + 2 * u * Pick(bins, 2, second, third, fourth) / (b + root) + (z - inside) * Vector.ConditionalSelect(Vector.LessThan(z, inside), below, above);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Pick(ReadOnlySpan<Vector<float>> bins, int part, Vector<int> second, Vector<int> third, Vector<int> fourth) =>
        Vector.ConditionalSelect(third, Vector.ConditionalSelect(fourth, bins[18 + part], bins[12 + part]), Vector.ConditionalSelect(second, bins[6 + part], bins[part]));

    private ReadOnlySpan<float> Spline(int point, int spline) => parameters.AsSpan(point * Size + spline * 2 * Knots, 2 * Knots);
}

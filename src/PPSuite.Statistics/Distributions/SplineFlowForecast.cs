using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Statistics;

/// <summary>
/// Rational-quadratic splines that take the quantity to a standard normal, one after another.
/// Parameters are on (point, spline, knots then values), ascending.
/// </summary>
internal sealed class SplineFlowForecast(WorkingScale scale, float[] parameters)
    : ScaledForecast(scale, parameters.Length / Size)
{
    public const int Splines = 4;
    public const int Knots = 5;
    public const int Size = Splines * 2 * Knots;
    private const int Bins = Knots - 1;
    private const int MostOnStack = 256;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void WorkingQuantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        Span<float> scores = levels.Length <= MostOnStack ? stackalloc float[levels.Length] : new float[levels.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            scores[i] = (float)Family.Normal.Quantile(levels[i]);
        }

        // A vector holds several points, so that each spline's derivatives are worked out once for all levels.
        int width = V.Count;
        int count = into.Length / levels.Length;
        Span<V> rows = new V[Size + levels.Length];
        Span<V> values = rows[Size..];
        Span<float> lanes = MemoryMarshal.Cast<V, float>(rows);
        for (int first = 0; first < count; first += width)
        {
            for (int lane = 0; lane < width; lane++)
            {
                int point = firstPoint + Math.Min(first + lane, count - 1);
                ReadOnlySpan<float> own = parameters.AsSpan(point * Size, Size);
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
            ReadOnlySpan<float> both = Spline(point, spline);
            ReadOnlySpan<float> k = both[..Knots];
            ReadOnlySpan<float> v = both[Knots..];
            Derivatives(k, v, d);
            double inside = Math.Min(Math.Max(value, k[0]), k[^1]);
            int j = 0;
            while (j < Knots - 2 && inside >= k[j + 1])
            {
                j++;
            }

            double height = v[j + 1] - v[j];
            double slope = height / (k[j + 1] - k[j]);
            double xi = (inside - k[j]) / (k[j + 1] - k[j]);
            double beyond = (value - inside) * (value < inside ? d[0] : d[^1]);
            double above = slope * xi * xi + d[j] * xi * (1 - xi);
            double below = slope + (d[j] + d[j + 1] - 2 * slope) * xi * (1 - xi);
            value = v[j] + beyond + height * above / below;
        }

        return Family.Normal.Cdf(value);
    }

    /// The derivatives d at the knots k with values v, from the slopes on either side.
    private static void Derivatives(ReadOnlySpan<float> k, ReadOnlySpan<float> v, Span<float> d)
    {
        for (int j = 1; j < Knots - 1; j++)
        {
            float left = (v[j] - v[j - 1]) / (k[j] - k[j - 1]);
            float right = (v[j + 1] - v[j]) / (k[j + 1] - k[j]);
            float wide = (v[j + 1] - v[j - 1]) / (k[j + 1] - k[j - 1]);
            d[j] = left * right / wide;
            if (j == 1)
            {
                d[0] = left * left / wide;
            }

            d[^1] = right * right / wide;
        }
    }

    /// <summary>
    /// Takes <paramref name="values"/> back through the spline with knots k and values v, by the root of a quadratic.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Invert(ReadOnlySpan<V> k, ReadOnlySpan<V> v, Span<V> values)
    {
        Span<V> slopes = stackalloc V[Bins];
        Span<V> bins = stackalloc V[Part.Count * Bins];
        for (int j = 0; j < Bins; j++)
        {
            Span<V> bin = bins.Slice(Part.Count * j, Part.Count);
            bin[Part.Knot] = k[j];
            bin[Part.Value] = v[j];
            bin[Part.Width] = k[j + 1] - k[j];
            bin[Part.InverseHeight] = V.One / (v[j + 1] - v[j]);
            slopes[j] = (v[j + 1] - v[j]) / (k[j + 1] - k[j]);
        }

        for (int j = 0; j < Bins; j++)
        {
            int left = Math.Max(j - 1, 0);
            int right = Math.Min(j, Bins - 2);
            bins[Part.Count * j + Part.LeftRatio] = slopes[left] * (k[left + 2] - k[left]) / (v[left + 2] - v[left]);
            bins[Part.Count * j + Part.RightRatio] =
                slopes[right + 1] * (k[right + 2] - k[right]) / (v[right + 2] - v[right]);
        }

        V least = v[0];
        V most = v[^1];
        V slopeBelow = V.One / (bins[Part.LeftRatio] * slopes[0]);
        V slopeAbove = V.One / (bins[Part.Count * (Bins - 1) + Part.RightRatio] * slopes[^1]);
        foreach (ref V z in values)
        {
            V inside = Vector.MinNative(Vector.MaxNative(z, least), most);
            Vector<int> second = Vector.GreaterThanOrEqual(inside, bins[Part.Count + Part.Value]);
            Vector<int> third = Vector.GreaterThanOrEqual(inside, bins[2 * Part.Count + Part.Value]);
            Vector<int> fourth = Vector.GreaterThanOrEqual(inside, bins[3 * Part.Count + Part.Value]);

            V value = Pick(bins, Part.Value, second, third, fourth);
            V u = (inside - value) * Pick(bins, Part.InverseHeight, second, third, fourth);
            V d0 = Pick(bins, Part.LeftRatio, second, third, fourth);
            V d1 = Pick(bins, Part.RightRatio, second, third, fourth);
            V b = d0 - u * (d0 + d1 - new V(2));
            V root = Vector.SquareRoot(Vector.MaxNative(b * b + 4 * (V.One - b) * u, V.Zero));

            V knot = Pick(bins, Part.Knot, second, third, fourth);
            V width = Pick(bins, Part.Width, second, third, fourth);
            V outerSlope = Vector.ConditionalSelect(Vector.LessThan(z, inside), slopeBelow, slopeAbove);
            z = knot + 2 * u * width / (b + root) + (z - inside) * outerSlope;
        }
    }

    /// <summary>A part of the bin that each lane lies in. The masks mark the lanes that reach the later bins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V Pick(ReadOnlySpan<V> bins, int part, Vector<int> second, Vector<int> third, Vector<int> fourth)
    {
        V lowerHalf = Vector.ConditionalSelect(second, bins[Part.Count + part], bins[part]);
        V upperHalf = Vector.ConditionalSelect(fourth, bins[3 * Part.Count + part], bins[2 * Part.Count + part]);
        return Vector.ConditionalSelect(third, upperHalf, lowerHalf);
    }

    private ReadOnlySpan<float> Spline(int point, int spline) =>
        parameters.AsSpan(point * Size + spline * 2 * Knots, 2 * Knots);

    /// <summary>What is kept of each bin. A ratio is the derivative at one end over the bin's slope.</summary>
    private static class Part
    {
        public const int Knot = 0;
        public const int Value = 1;
        public const int Width = 2;
        public const int InverseHeight = 3;
        public const int LeftRatio = 4;
        public const int RightRatio = 5;
        public const int Count = 6;
    }
}

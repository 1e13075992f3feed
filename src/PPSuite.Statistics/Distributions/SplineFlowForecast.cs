using System.Numerics;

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

    protected override void WorkingQuantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        int width = Vector<float>.Count;
        var scores = new float[(levels.Length + width - 1) / width * width];
        for (int i = 0; i < levels.Length; i++)
        {
            scores[i] = (float)Family.Normal.Quantile(levels[i]);
        }

        var values = new float[scores.Length];
        for (int point = firstPoint; !into.IsEmpty; point++, into = into[levels.Length..])
        {
            scores.CopyTo(values, 0);
            for (int spline = Splines - 1; spline >= 0; spline--)
            {
                Invert(Spline(point, spline), values);
            }

            values.AsSpan(0, levels.Length).CopyTo(into);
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

    private static void Invert(ReadOnlySpan<float> spline, Span<float> values)
    {
        ReadOnlySpan<float> k = spline[..Knots], v = spline[Knots..];
        Span<float> d = stackalloc float[Knots];
        Derivatives(k, v, d);
        for (int i = 0; i < values.Length; i += Vector<float>.Count)
        {
            Vector<float> z = new(values[i..]), inside = Vector.Min(Vector.Max(z, new(v[0])), new(v[^1]));
            Vector<float> k0 = new(k[0]), k1 = new(k[1]), v0 = new(v[0]), v1 = new(v[1]), d0 = new(d[0]), d1 = new(d[1]);
            for (int j = 1; j < Knots - 1; j++)
            {
                Vector<int> past = Vector.GreaterThanOrEqual(inside, new Vector<float>(v[j]));
                (k0, k1) = (Vector.ConditionalSelect(past, k1, k0), Vector.ConditionalSelect(past, new(k[j + 1]), k1));
                (v0, v1) = (Vector.ConditionalSelect(past, v1, v0), Vector.ConditionalSelect(past, new(v[j + 1]), v1));
                (d0, d1) = (Vector.ConditionalSelect(past, d1, d0), Vector.ConditionalSelect(past, new(d[j + 1]), d1));
            }

            Vector<float> height = v1 - v0, slope = height / (k1 - k0), u = inside - v0, rho = d0 + d1 - 2 * slope;
            Vector<float> a = height * (slope - d0) + u * rho, b = height * d0 - u * rho, c = -slope * u;
            Vector<float> root = Vector.SquareRoot(Vector.Max(b * b - 4 * a * c, Vector<float>.Zero));
            Vector<float> beyond = (z - inside) / Vector.ConditionalSelect(Vector.LessThan(z, inside), d0, d1);
            (k0 + 2 * c * (k1 - k0) / (-b - root) + beyond).CopyTo(values[i..]);
        }
    }

    private ReadOnlySpan<float> Spline(int point, int spline) => parameters.AsSpan(point * Size + spline * 2 * Knots, 2 * Knots);
}

using MathNet.Numerics;

namespace PPSuite.Statistics;

/// <summary>
/// A quantile function that is a Bernstein polynomial, with ascending coefficients on (point, coefficient).
/// </summary>
internal sealed class BernsteinForecast(WorkingScale scale, int degree, float[] coefficients)
    : ScaledForecast(scale, coefficients.Length / (degree + 1))
{
    // Enough to find a level as finely as single precision holds it.
    private const int Bisections = 24;

    private readonly double[] _binomials = Binomials(degree);

    public static double[] Basis(int degree, double level)
    {
        var basis = new double[degree + 1];
        FillBasis(Binomials(degree), level, basis);
        return basis;
    }

    protected override void WorkingQuantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        Span<double> basis = stackalloc double[degree + 1];
        for (int level = 0; level < levels.Length; level++)
        {
            FillBasis(_binomials, levels[level], basis);
            for (int index = 0; index < into.Length / levels.Length; index++)
            {
                into[index * levels.Length + level] = (float)Evaluate(firstPoint + index, basis);
            }
        }
    }

    protected override double WorkingCdf(int point, double value)
    {
        if (float.IsNaN(coefficients[point * (degree + 1)]))
        {
            return double.NaN;
        }

        Span<double> basis = stackalloc double[degree + 1];
        double low = 0;
        double high = 1;
        for (int step = 0; step < Bisections; step++)
        {
            double middle = (low + high) / 2;
            FillBasis(_binomials, middle, basis);
            if (Evaluate(point, basis) <= value)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return low == 0 ? 0 : high;
    }

    private static double[] Binomials(int degree) =>
        [.. Enumerable.Range(0, degree + 1).Select(j => SpecialFunctions.Binomial(degree, j))];

    private static void FillBasis(double[] binomials, double level, Span<double> basis)
    {
        double rising = 1;
        for (int j = 0; j < basis.Length; j++)
        {
            basis[j] = binomials[j] * rising;
            rising *= level;
        }

        double falling = 1;
        for (int j = basis.Length - 1; j >= 0; j--)
        {
            basis[j] *= falling;
            falling *= 1 - level;
        }
    }

    private double Evaluate(int point, ReadOnlySpan<double> basis)
    {
        double sum = 0;
        for (int j = 0; j <= degree; j++)
        {
            sum += basis[j] * coefficients[point * (degree + 1) + j];
        }

        return sum;
    }
}

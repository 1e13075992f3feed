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

    // A polynomial ends at its outer coefficients, and training says nothing of it beyond the outer level. So from
    // there on the tails are normal, with the slope that it has between the two levels.
    private const double OuterLevel = 0.02;
    private const double InnerLevel = 0.1;
    private static readonly double OuterScore = Family.Normal.Quantile(OuterLevel);
    private static readonly double InnerScore = Family.Normal.Quantile(InnerLevel);
    private readonly Tail _lower = new(Basis(degree, OuterLevel), Basis(degree, InnerLevel));
    private readonly Tail _upper = new(Basis(degree, 1 - OuterLevel), Basis(degree, 1 - InnerLevel));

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
            FillBasisWithTails(levels[level], basis);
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

        double lowest = Evaluate(point, _lower.Outer);
        double highest = Evaluate(point, _upper.Outer);
        if (value < lowest)
        {
            return MassBeyond(lowest - value, Evaluate(point, _lower.Inner) - lowest);
        }

        if (value > highest)
        {
            return 1 - MassBeyond(value - highest, highest - Evaluate(point, _upper.Inner));
        }

        Span<double> basis = stackalloc double[degree + 1];
        double low = OuterLevel;
        double high = 1 - OuterLevel;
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

        return lowest == highest ? 1 : high;
    }

    private static double MassBeyond(double distance, double gapBetweenLevels) =>
        gapBetweenLevels > 0
            ? Family.Normal.Cdf(OuterScore - distance / gapBetweenLevels * (InnerScore - OuterScore))
            : 0;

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

    /// <summary>The weights of the coefficients in the quantile at a level.</summary>
    private void FillBasisWithTails(double level, Span<double> basis)
    {
        if (level is >= OuterLevel and <= 1 - OuterLevel)
        {
            FillBasis(_binomials, level, basis);
            return;
        }

        Tail tail = level < OuterLevel ? _lower : _upper;
        double gaps = (Math.Abs(Family.Normal.Quantile(level)) + OuterScore) / (InnerScore - OuterScore);
        for (int j = 0; j < basis.Length; j++)
        {
            basis[j] = tail.Outer[j] + gaps * (tail.Outer[j] - tail.Inner[j]);
        }
    }

    /// <summary>The bases at the two levels of one side.</summary>
    private sealed record Tail(double[] Outer, double[] Inner);
}

using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PPSuite.Statistics;

/// <summary>
/// The quadratic ½ βᵀHβ - bᵀβ in k coefficients, held in one span as H row by row and then b, so that quadratics add as
/// vectors. Millions of these tiny systems are solved in a fit, which is why no matrix objects are made.
/// </summary>
internal static class Quadratic
{
    private const int MostTermsOnStack = 32;

    // It covers the rounding of sums made in single precision.
    private const double RelativeRidge = 1e-5;

    public static int Size(int k) => k * k + k;

    /// <summary>Adds half the weighted squared error of one case.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddCase(Span<double> quadratic, ReadOnlySpan<double> inputs, double target, double weight)
    {
        int k = inputs.Length;
        for (int i = 0; i < k; i++)
        {
            Span<double> row = quadratic.Slice(i * k, k);
            TensorPrimitives.MultiplyAdd(inputs, weight * inputs[i], row, row);
        }

        Span<double> b = quadratic.Slice(k * k, k);
        TensorPrimitives.MultiplyAdd(inputs, weight * target, b, b);
    }

    /// <summary>Rewrites it as a function of the departure from <paramref name="origin"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Shift(Span<double> quadratic, ReadOnlySpan<double> origin)
    {
        int k = origin.Length;
        for (int i = 0; i < k; i++)
        {
            quadratic[k * k + i] -= Dot(quadratic.Slice(i * k, k), origin);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Value(ReadOnlySpan<double> quadratic, ReadOnlySpan<double> at)
    {
        int k = at.Length;
        double sum = 0;
        for (int i = 0; i < k; i++)
        {
            sum += at[i] * (Dot(quadratic.Slice(i * k, k), at) / 2 - quadratic[k * k + i]);
        }

        return sum;
    }

    /// <summary>Minimises it plus a positive ridge penalty on each coefficient, by Cholesky's method.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Minimise(ReadOnlySpan<double> quadratic, ReadOnlySpan<double> ridge, Span<double> solution)
    {
        int k = solution.Length;
        Span<double> factor = k <= MostTermsOnStack ? stackalloc double[k * k] : new double[k * k];
        for (int i = 0; i < k; i++)
        {
            Span<double> row = factor.Slice(i * k, i + 1);
            for (int j = 0; j < i; j++)
            {
                row[j] = (quadratic[i * k + j] - Dot(row[..j], factor.Slice(j * k, j))) / factor[j * k + j];
            }

            double pivot = quadratic[i * k + i] * (1 + RelativeRidge) - Dot(row[..i], row[..i]);
            row[i] = Math.Sqrt(Math.Max(pivot, 0) + ridge[i]);
            solution[i] = (quadratic[k * k + i] - Dot(row[..i], solution)) / row[i];
        }

        for (int i = k - 1; i >= 0; i--)
        {
            solution[i] /= factor[i * k + i];
            for (int j = 0; j < i; j++)
            {
                solution[j] -= factor[i * k + j] * solution[i];
            }
        }
    }

    /// <summary>
    /// Adds to each lead's quadratic those of the other leads, weighted by <paramref name="decay"/> to the power of
    /// their distance.
    /// </summary>
    public static void BlendLeads(Span<double> byLead, int size, double decay)
    {
        if (decay == 0 || byLead.Length == size)
        {
            return;
        }

        double[] later = byLead.ToArray();
        for (int at = size; at < byLead.Length; at += size)
        {
            TensorPrimitives.MultiplyAdd(
                byLead.Slice(at - size, size),
                decay,
                byLead.Slice(at, size),
                byLead.Slice(at, size)
            );
        }

        for (int at = byLead.Length - 2 * size; at >= 0; at -= size)
        {
            TensorPrimitives.MultiplyAdd(
                later.AsSpan(at + size, size),
                decay,
                byLead.Slice(at, size),
                byLead.Slice(at, size)
            );
            TensorPrimitives.MultiplyAdd(
                later.AsSpan(at + size, size),
                decay,
                later.AsSpan(at, size),
                later.AsSpan(at, size)
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        double sum = 0;
        for (int i = 0; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }
}

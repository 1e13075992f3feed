using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PPSuite.EnsembleTransformer;

using V = System.Numerics.Vector<float>;

/// <summary>
/// The two products that every layer comes down to. Lengths are whole multiples of <see cref="Block"/>.
/// </summary>
internal static unsafe class Kernels
{
    /// <summary>Of the widest vector.</summary>
    public const int Lanes = 16;
    public const int Block = 3 * Lanes;

    /// <summary>
    /// <c>into[o] = start[o] + bias[o] + Σₖ weights[o, k] · source[offsets[k]]</c>, and with
    /// <paramref name="rectifies"/> its ReLU.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(
        ReadOnlySpan<float> weights,
        Rows source,
        int[] offsets,
        Rows into,
        int length,
        Rows? start = null,
        float[]? bias = null,
        bool rectifies = false
    )
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Products<Simd512, Vector512<float>>.Mix(weights, source, offsets, into, length, start, bias, rectifies);
        }
        else
        {
            Products<Simd256, Vector256<float>>.Mix(weights, source, offsets, into, length, start, bias, rectifies);
        }
    }

    /// <summary><c>into[i, k] += left[i] · right[offsets[k]]</c>.</summary>
    public static void Dots(Rows left, Rows right, int[] offsets, int length, Span<float> into)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Products<Simd512, Vector512<float>>.Dots(left, right, offsets, length, into);
        }
        else
        {
            Products<Simd256, Vector256<float>>.Dots(left, right, offsets, length, into);
        }
    }

    /// <summary>Zeroes the slopes where a ReLU gave zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ThroughRelu(Rows slopes, Rows outputs, int rows, int length)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int at = 0; at < length; at += V.Count)
            {
                (
                    Vector.Load(slopes[row] + at) & Vector.GreaterThan<float>(Vector.Load(outputs[row] + at), V.Zero)
                ).Store(slopes[row] + at);
            }
        }
    }

    public static float[] Transposed(ReadOnlySpan<float> matrix, int columns)
    {
        int rows = matrix.Length / columns;
        var transposed = new float[matrix.Length];
        for (int at = 0; at < matrix.Length; at++)
        {
            transposed[at % columns * rows + at / columns] = matrix[at];
        }

        return transposed;
    }
}

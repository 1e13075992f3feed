using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PPSuite.EnsembleTransformer;

using V = System.Runtime.Intrinsics.Vector512<float>;

/// <summary>
/// The two products that every layer comes down to. Lengths are whole multiples of <see cref="Block"/>.
/// </summary>
internal static unsafe class Kernels
{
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
        int inputs = offsets.Length;
        int outputs = weights.Length / inputs;
        V least = Vector512.Create(rectifies ? 0 : float.NegativeInfinity);
        V* sums = stackalloc V[12];
        fixed (float* all = weights)
        fixed (int* steps = offsets)
        {
            for (int at = 0; at < length; at += Block)
            {
                for (int first = 0; first < outputs; first += 4)
                {
                    int count = Math.Min(4, outputs - first);
                    MixFour(all + first * inputs, count, inputs, source[0] + at, steps, sums);
                    for (int each = 0; each < count; each++)
                    {
                        V constant = Vector512.Create(bias is null ? 0 : bias[first + each]);
                        for (int part = 0; part < 3; part++)
                        {
                            V sum = sums[3 * each + part] + constant;
                            if (start is { } earlier)
                            {
                                sum += Vector512.Load(earlier[first + each] + at + part * Lanes);
                            }

                            Vector512.MaxNative(least, sum).Store(into[first + each] + at + part * Lanes);
                        }
                    }
                }
            }
        }
    }

    /// <summary><c>into[i, k] += left[i] · right[offsets[k]]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Dots(Rows left, Rows right, int[] offsets, int length, Span<float> into)
    {
        int columns = offsets.Length;
        int rows = into.Length / columns;
        float** lefts = stackalloc float*[4];
        float** rights = stackalloc float*[4];
        V* sums = stackalloc V[16];
        for (int column = 0; column < columns; column += 4)
        {
            for (int row = 0; row < rows; row += 4)
            {
                // Beyond the end the last is repeated, and its sums are not used.
                for (int each = 0; each < 4; each++)
                {
                    lefts[each] = left[Math.Min(row + each, rows - 1)];
                    rights[each] = right[0] + offsets[Math.Min(column + each, columns - 1)];
                }

                DotFourByFour(lefts, rights, length, sums);
                for (int i = 0; i < Math.Min(4, rows - row); i++)
                {
                    for (int k = 0; k < Math.Min(4, columns - column); k++)
                    {
                        into[(row + i) * columns + column + k] += Vector512.Sum(sums[4 * i + k]);
                    }
                }
            }
        }
    }

    /// <summary>Zeroes the slopes where a ReLU gave zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ThroughRelu(Rows slopes, Rows outputs, int rows, int length)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int at = 0; at < length; at += Lanes)
            {
                (
                    Vector512.Load(slopes[row] + at) & Vector512.GreaterThan(Vector512.Load(outputs[row] + at), V.Zero)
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

    /// <summary>The sums are written out, so that they stay in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void MixFour(float* weights, int count, int inputs, float* source, int* offsets, V* sums)
    {
        float* second = weights + Math.Min(1, count - 1) * inputs;
        float* third = weights + Math.Min(2, count - 1) * inputs;
        float* fourth = weights + Math.Min(3, count - 1) * inputs;
        // csharpier-ignore-start
        V a0 = V.Zero, a1 = V.Zero, a2 = V.Zero, b0 = V.Zero, b1 = V.Zero, b2 = V.Zero;
        V c0 = V.Zero, c1 = V.Zero, c2 = V.Zero, d0 = V.Zero, d1 = V.Zero, d2 = V.Zero;
        for (nint k = 0; k < inputs; k++)
        {
            float* row = source + offsets[k];
            V x0 = Vector512.Load(row), x1 = Vector512.Load(row + Lanes), x2 = Vector512.Load(row + 2 * Lanes);
            V a = Vector512.Create(weights[k]), b = Vector512.Create(second[k]);
            V c = Vector512.Create(third[k]), d = Vector512.Create(fourth[k]);
            a0 = Add(a0, a, x0); a1 = Add(a1, a, x1); a2 = Add(a2, a, x2);
            b0 = Add(b0, b, x0); b1 = Add(b1, b, x1); b2 = Add(b2, b, x2);
            c0 = Add(c0, c, x0); c1 = Add(c1, c, x1); c2 = Add(c2, c, x2);
            d0 = Add(d0, d, x0); d1 = Add(d1, d, x1); d2 = Add(d2, d, x2);
        }

        sums[0] = a0; sums[1] = a1; sums[2] = a2; sums[3] = b0; sums[4] = b1; sums[5] = b2;
        sums[6] = c0; sums[7] = c1; sums[8] = c2; sums[9] = d0; sums[10] = d1; sums[11] = d2;
        // csharpier-ignore-end
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void DotFourByFour(float** lefts, float** rights, int length, V* sums)
    {
        // csharpier-ignore-start
        float* la = lefts[0], lb = lefts[1], lc = lefts[2], ld = lefts[3];
        float* r0 = rights[0], r1 = rights[1], r2 = rights[2], r3 = rights[3];
        V a0 = V.Zero, a1 = V.Zero, a2 = V.Zero, a3 = V.Zero, b0 = V.Zero, b1 = V.Zero, b2 = V.Zero, b3 = V.Zero;
        V c0 = V.Zero, c1 = V.Zero, c2 = V.Zero, c3 = V.Zero, d0 = V.Zero, d1 = V.Zero, d2 = V.Zero, d3 = V.Zero;
        for (nint at = 0; at < length; at += Lanes)
        {
            V x0 = Vector512.Load(r0 + at), x1 = Vector512.Load(r1 + at);
            V x2 = Vector512.Load(r2 + at), x3 = Vector512.Load(r3 + at);
            V a = Vector512.Load(la + at), b = Vector512.Load(lb + at);
            V c = Vector512.Load(lc + at), d = Vector512.Load(ld + at);
            a0 = Add(a0, a, x0); a1 = Add(a1, a, x1); a2 = Add(a2, a, x2); a3 = Add(a3, a, x3);
            b0 = Add(b0, b, x0); b1 = Add(b1, b, x1); b2 = Add(b2, b, x2); b3 = Add(b3, b, x3);
            c0 = Add(c0, c, x0); c1 = Add(c1, c, x1); c2 = Add(c2, c, x2); c3 = Add(c3, c, x3);
            d0 = Add(d0, d, x0); d1 = Add(d1, d, x1); d2 = Add(d2, d, x2); d3 = Add(d3, d, x3);
        }

        sums[0] = a0; sums[1] = a1; sums[2] = a2; sums[3] = a3;
        sums[4] = b0; sums[5] = b1; sums[6] = b2; sums[7] = b3;
        sums[8] = c0; sums[9] = c1; sums[10] = c2; sums[11] = c3;
        sums[12] = d0; sums[13] = d1; sums[14] = d2; sums[15] = d3;
        // csharpier-ignore-end
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V Add(V sum, V left, V right) => Vector512.MultiplyAddEstimate(left, right, sum);
}

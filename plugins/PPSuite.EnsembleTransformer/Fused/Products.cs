using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// The products of <see cref="Kernels"/> at one width of vector. Each works on twelve sums at a time, written out so
/// that they and their operands fit AVX2's sixteen registers.
/// </summary>
internal static unsafe class Products<TSimd, T>
    where TSimd : ISimd<T>
    where T : unmanaged
{
    private const int Down = 4;
    private const int Across = 3;
    private const int LongestInCache = 10_000;
    private const int Ahead = 96;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(
        ReadOnlySpan<float> weights,
        Rows source,
        int[] offsets,
        Rows into,
        int length,
        Rows? start,
        float[]? bias,
        bool rectifies
    )
    {
        int inputs = offsets.Length;
        int outputs = weights.Length / inputs;
        T least = TSimd.All(rectifies ? 0 : float.NegativeInfinity);
        T one = TSimd.All(1);
        T* sums = stackalloc T[Down * Across];
        fixed (float* all = weights)
        fixed (int* steps = offsets)
        {
            for (int at = 0; at < length; at += Across * TSimd.Count)
            {
                if (length > LongestInCache)
                {
                    Prefetch(source[0] + at + Ahead, steps, inputs);
                }

                for (int first = 0; first < outputs; first += Down)
                {
                    int count = Math.Min(Down, outputs - first);
                    MixFour(all + first * inputs, count, inputs, source[0] + at, steps, sums);
                    for (int each = 0; each < count; each++)
                    {
                        T constant = TSimd.All(bias is null ? 0 : bias[first + each]);
                        T a = TSimd.AddProduct(constant, one, sums[Across * each]);
                        T b = TSimd.AddProduct(constant, one, sums[Across * each + 1]);
                        T c = TSimd.AddProduct(constant, one, sums[Across * each + 2]);
                        if (start is { } earlier)
                        {
                            float* own = earlier[first + each] + at;
                            a = TSimd.AddProduct(a, one, TSimd.Load(own));
                            b = TSimd.AddProduct(b, one, TSimd.Load(own + TSimd.Count));
                            c = TSimd.AddProduct(c, one, TSimd.Load(own + 2 * TSimd.Count));
                        }

                        float* target = into[first + each] + at;
                        TSimd.Store(TSimd.Max(least, a), target);
                        TSimd.Store(TSimd.Max(least, b), target + TSimd.Count);
                        TSimd.Store(TSimd.Max(least, c), target + 2 * TSimd.Count);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Dots(Rows left, Rows right, int[] offsets, int length, Span<float> into)
    {
        int columns = offsets.Length;
        int rows = into.Length / columns;
        float** lefts = stackalloc float*[Down];
        float** rights = stackalloc float*[Down];
        T* sums = stackalloc T[Down * Across];
        for (int column = 0; column < columns; column += Across)
        {
            for (int row = 0; row < rows; row += Down)
            {
                // Beyond the end the last is repeated, and its sums are not used.
                for (int each = 0; each < Down; each++)
                {
                    lefts[each] = left[Math.Min(row + each, rows - 1)];
                    rights[each] = right[0] + offsets[Math.Min(column + each, columns - 1)];
                }

                DotFourByThree(lefts, rights, length, sums);
                for (int i = 0; i < Math.Min(Down, rows - row); i++)
                {
                    for (int k = 0; k < Math.Min(Across, columns - column); k++)
                    {
                        into[(row + i) * columns + column + k] += TSimd.Sum(sums[Across * i + k]);
                    }
                }
            }
        }
    }

    /// <summary>A convolution reads more rows at once than the processor can follow by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Prefetch(float* source, int* offsets, int inputs)
    {
        for (int k = 0; k < inputs; k++)
        {
            // Neighbouring taps of a row share the work of fetching its next cache lines.
            Sse.Prefetch0(source + offsets[k] + k % Across * TSimd.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void MixFour(float* weights, int count, int inputs, float* source, int* offsets, T* sums)
    {
        float* second = weights + Math.Min(1, count - 1) * inputs;
        float* third = weights + Math.Min(2, count - 1) * inputs;
        float* fourth = weights + Math.Min(3, count - 1) * inputs;

        // csharpier-ignore-start
        T a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
        T c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
        for (nint k = 0; k < inputs; k++)
        {
            float* row = source + offsets[k];
            T x0 = TSimd.Load(row), x1 = TSimd.Load(row + TSimd.Count), x2 = TSimd.Load(row + 2 * TSimd.Count);
            T w = TSimd.All(weights[k]);
            a0 = TSimd.AddProduct(a0, w, x0); a1 = TSimd.AddProduct(a1, w, x1); a2 = TSimd.AddProduct(a2, w, x2);
            w = TSimd.All(second[k]);
            b0 = TSimd.AddProduct(b0, w, x0); b1 = TSimd.AddProduct(b1, w, x1); b2 = TSimd.AddProduct(b2, w, x2);
            w = TSimd.All(third[k]);
            c0 = TSimd.AddProduct(c0, w, x0); c1 = TSimd.AddProduct(c1, w, x1); c2 = TSimd.AddProduct(c2, w, x2);
            w = TSimd.All(fourth[k]);
            d0 = TSimd.AddProduct(d0, w, x0); d1 = TSimd.AddProduct(d1, w, x1); d2 = TSimd.AddProduct(d2, w, x2);
        }

        sums[0] = a0; sums[1] = a1; sums[2] = a2; sums[3] = b0; sums[4] = b1; sums[5] = b2;
        sums[6] = c0; sums[7] = c1; sums[8] = c2; sums[9] = d0; sums[10] = d1; sums[11] = d2;
        // csharpier-ignore-end
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void DotFourByThree(float** lefts, float** rights, int length, T* sums)
    {
        // csharpier-ignore-start
        float* la = lefts[0], lb = lefts[1], lc = lefts[2], ld = lefts[3];
        float* r0 = rights[0], r1 = rights[1], r2 = rights[2];
        T a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
        T c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
        for (nint at = 0; at < length; at += TSimd.Count)
        {
            T x0 = TSimd.Load(r0 + at), x1 = TSimd.Load(r1 + at), x2 = TSimd.Load(r2 + at);
            T w = TSimd.Load(la + at);
            a0 = TSimd.AddProduct(a0, w, x0); a1 = TSimd.AddProduct(a1, w, x1); a2 = TSimd.AddProduct(a2, w, x2);
            w = TSimd.Load(lb + at);
            b0 = TSimd.AddProduct(b0, w, x0); b1 = TSimd.AddProduct(b1, w, x1); b2 = TSimd.AddProduct(b2, w, x2);
            w = TSimd.Load(lc + at);
            c0 = TSimd.AddProduct(c0, w, x0); c1 = TSimd.AddProduct(c1, w, x1); c2 = TSimd.AddProduct(c2, w, x2);
            w = TSimd.Load(ld + at);
            d0 = TSimd.AddProduct(d0, w, x0); d1 = TSimd.AddProduct(d1, w, x1); d2 = TSimd.AddProduct(d2, w, x2);
        }

        sums[0] = a0; sums[1] = a1; sums[2] = a2; sums[3] = b0; sums[4] = b1; sums[5] = b2;
        sums[6] = c0; sums[7] = c1; sums[8] = c2; sums[9] = d0; sums[10] = d1; sums[11] = d2;
        // csharpier-ignore-end
    }
}

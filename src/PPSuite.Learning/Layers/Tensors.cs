using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PPSuite.Learning;

/// <summary>
/// Small operations on tensors. Several stand in for ones that libtorch's meta device lacks (relu, clamp, maximum,
/// where, cumsum, index_select), so that every network can be run there.
/// </summary>
public static class Tensors
{
    /// <summary>Added to a variance before a norm divides by its root, as libtorch does.</summary>
    internal const double NormEpsilon = 1e-5;

    public static Tensor Relu(this Tensor source) => source.AtLeast(0);

    /// <summary>For a result that nothing else reads.</summary>
    public static Tensor ReluInPlace(this Tensor source) =>
        source.device_type == DeviceType.META ? source.Relu() : source.relu_();

    public static Tensor AtLeast(this Tensor source, double least) => nn.functional.threshold(source, least, least);

    public static Tensor AtMost(this Tensor source, double most) => -(-source).AtLeast(-most);

    public static Tensor AtLeast(this Tensor source, Tensor least) => Either(source.ge(least), source, least);

    /// <summary>Both choices must be finite.</summary>
    public static Tensor Either(Tensor condition, Tensor ifTrue, Tensor ifFalse)
    {
        Tensor mask = condition.to_type(ifTrue.dtype);
        return mask * ifTrue + (1 - mask) * ifFalse;
    }

    /// <summary>
    /// The matrix product, as <c>matmul</c> gives it. TorchSharp's own ends the process on any error, such as a full
    /// GPU. Where <paramref name="right"/> is a stack of matrices, <paramref name="left"/> is repeated to match it.
    /// </summary>
    public static Tensor Times(this Tensor left, Tensor right)
    {
        if (right.Dimensions <= 2)
        {
            Tensor product = left.reshape(-1, right.shape[0]).mm(right.Dimensions == 1 ? right.unsqueeze(1) : right);
            return product.view([.. left.shape[..^1], .. right.shape[1..]]);
        }

        long[] stack = right.shape[..^2];
        Tensor products = left.expand([.. stack, -1, -1]).flatten(0, -3).bmm(right.flatten(0, -3));
        return products.view([.. stack, .. products.shape[1..]]);
    }

    /// <summary>The cumulative sums along the last axis.</summary>
    public static Tensor Accumulate(this Tensor source)
    {
        if (source.device_type != DeviceType.META)
        {
            return source.cumsum(-1);
        }

        long length = source.shape[^1];
        return source.Times(ones(length, length, source.dtype, source.device).triu());
    }

    /// <summary>Splits the last axis into several, one of which may be -1.</summary>
    public static Tensor SplitLast(this Tensor source, params long[] sizes) =>
        source.unflatten(source.Dimensions - 1, sizes);

    /// <summary>The entries at some indices along an axis.</summary>
    public static Tensor Along(this Tensor source, int axis, Tensor indices)
    {
        if (source.device_type != DeviceType.META)
        {
            return source.index_select(axis, indices);
        }

        long[] alongAxis = [.. source.shape.Select((_, each) => each == axis ? -1L : 1)];
        long[] everywhere = [.. source.shape.Select((size, each) => each == axis ? -1 : size)];
        return source.gather(axis, indices.view(alongAxis).expand(everywhere));
    }

    /// <summary>
    /// While training, zeroes a share of the values and scales up the rest. libtorch draws its mask slowly in main
    /// memory, so there it is drawn here.
    /// </summary>
    public static Tensor Dropout(this Tensor source, double share, bool isTraining)
    {
        if (!isTraining || share == 0 || source.device_type != DeviceType.CPU)
        {
            return nn.functional.dropout(source, share, isTraining);
        }

        Tensor mask = empty(source.shape);
        FillMask(mask.Floats(), RandomState.NextSeed(), share);
        return source * mask;
    }

    /// <summary>The memory of a contiguous tensor on the processor.</summary>
    internal static Span<float> Floats(this Tensor source) => MemoryMarshal.Cast<byte, float>(source.bytes);

    /// <summary>
    /// The gradient of a single value by each input, which is zero where it does not depend on it. TorchSharp's
    /// <c>autograd.grad</c> ends the process on any error, and <c>backward</c> throws.
    /// </summary>
    internal static Tensor[] GradientsBy(this Tensor value, Tensor[] inputs)
    {
        try
        {
            autograd.backward([value], inputs: inputs);
            return [.. inputs.Select(input => input.grad ?? zeros_like(input))];
        }
        finally
        {
            foreach (Tensor input in inputs)
            {
                input.grad = null;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillMask(Span<float> mask, uint seed, double share)
    {
        // Knuth's linear congruential generator, whose upper half is used.
        const ulong Multiplier = 6364136223846793005;
        const ulong Increment = 1442695040888963407;
        ulong state = seed;
        uint cut = (uint)(share * uint.MaxValue);
        int keptBits = BitConverter.SingleToInt32Bits((float)(1 / (1 - share)));
        foreach (ref float value in mask)
        {
            state = state * Multiplier + Increment;

            // All ones where the draw is above the cut. A branch here would often be mispredicted.
            int isKept = (int)((cut - (long)(state >> 32)) >> 63);
            value = BitConverter.Int32BitsToSingle(keptBits & isKept);
        }
    }

    /// <summary>The values in row order, from any device.</summary>
    public static float[] ToFloats(this Tensor source)
    {
        using DisposeScope scope = NewDisposeScope();
        Tensor local = source.detach().cpu().contiguous();
        return local.Floats().ToArray();
    }
}

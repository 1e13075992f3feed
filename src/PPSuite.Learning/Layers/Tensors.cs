namespace PPSuite.Learning;

/// <summary>
/// Small operations on tensors. Several stand in for ones that libtorch's meta device lacks (relu, clamp, maximum, where, cumsum, index_select),
/// so that every network can be run there.
/// </summary>
public static class Tensors
{
    public static Tensor Relu(this Tensor source) => source.AtLeast(0);

    public static Tensor AtLeast(this Tensor source, double least) => nn.functional.threshold(source, least, least);

    public static Tensor AtMost(this Tensor source, double most) => -(-source).AtLeast(-most);

    public static Tensor AtLeast(this Tensor source, Tensor least) => Either(source.ge(least), source, least);

    /// <summary>Both choices must be finite.</summary>
    public static Tensor Either(Tensor condition, Tensor ifTrue, Tensor ifFalse)
    {
        Tensor mask = condition.to_type(ifTrue.dtype);
        return mask * ifTrue + (1 - mask) * ifFalse;
    }

    /// <summary>The cumulative sums along the last axis.</summary>
    public static Tensor Accumulate(this Tensor source) => source.device_type != DeviceType.META
        ? source.cumsum(-1)
        : source.matmul(ones(source.shape[^1], source.shape[^1], source.dtype, source.device).triu());

    /// <summary>Splits the last axis into several, one of which may be -1.</summary>
    public static Tensor SplitLast(this Tensor source, params long[] sizes) => source.unflatten(source.Dimensions - 1, sizes);

    /// <summary>The entries at some indices along an axis.</summary>
    public static Tensor Along(this Tensor source, int axis, Tensor indices) => source.device_type != DeviceType.META ? source.index_select(axis, indices)
        : source.gather(axis, indices.view([.. source.shape.Select((_, each) => each == axis ? -1L : 1)]).expand([.. source.shape.Select((size, each) => each == axis ? -1 : size)]));

    /// <summary>The values in row order, from any device.</summary>
    public static float[] ToFloats(this Tensor source)
    {
        using DisposeScope scope = NewDisposeScope();
        Tensor local = source.detach().cpu().contiguous();
        return System.Runtime.InteropServices.MemoryMarshal.Cast<byte, float>(local.bytes).ToArray();
    }
}

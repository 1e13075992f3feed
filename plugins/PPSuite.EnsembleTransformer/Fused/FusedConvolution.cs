using System.Numerics.Tensors;

namespace PPSuite.EnsembleTransformer;

/// <summary>A convolution's present weights, for the fused path.</summary>
internal sealed class FusedConvolution(Convolution layer)
{
    private readonly float[]? _bias = layer.Bias?.Value.ToFloats();
    private float[]? _backwards;

    /// <summary>On (output, input, row, column).</summary>
    public float[] Weights { get; } = layer.Kernel.Value.ToFloats();

    public int Outputs { get; } = (int)layer.Kernel.Value.shape[1];

    public int Inputs { get; } = (int)layer.Kernel.Value.shape[2];

    public int Side { get; } = (int)layer.Kernel.Value.shape[3];

    /// <summary>The weights that take the outputs' slopes to the inputs': transposed, and turned half round.</summary>
    public float[] Backwards => _backwards ??= Turned();

    public void Forward(
        Rows source,
        int[] offsets,
        Rows into,
        int length,
        Rows? start = null,
        bool rectifies = false
    ) => Kernels.Mix(Weights, source, offsets, into, length, start, _bias, rectifies);

    public void AddSlopes(Worker worker, Rows slopes, Rows source, int[] offsets, int length)
    {
        Kernels.Dots(slopes, source, offsets, length, worker.SlopesOf(layer.Kernel, Weights.Length));
        for (int output = 0; output < _bias?.Length; output++)
        {
            worker.SlopesOf(layer.Bias!, Outputs)[output] += TensorPrimitives.Sum<float>(slopes.Span(output, length));
        }
    }

    private float[] Turned()
    {
        int taps = Side * Side;
        var turned = new float[Weights.Length];
        for (int at = 0; at < turned.Length; at++)
        {
            (int output, int input) = Math.DivRem(at / taps, Inputs);
            turned[(input * Outputs + output) * taps + taps - 1 - at % taps] = Weights[at];
        }

        return turned;
    }
}

namespace PPSuite.Learning;

/// <summary>
/// A convolution on (sample, channel, row, column) that keeps the size. Rows are padded with zeros; columns too, unless they wrap round the globe.
/// <c>gain</c> scales the range of the starting weights.
/// </summary>
public sealed class Convolution(ParameterSet parameters, string name, int inputs, int outputs, int kernel = 1, double gain = 1, bool hasBias = true)
{
    private readonly Weight _weight = parameters.Add($"{name}.weight", [outputs, inputs, kernel, kernel], gain * Math.Sqrt(3.0 / (inputs * kernel * kernel)));
    private readonly Weight? _bias = hasBias ? parameters.Add($"{name}.bias", [outputs]) : null;

    /// <summary>Adds to each end of the last axis the columns from its other end.</summary>
    public static Tensor Wrap(Tensor x, int columns) =>
        x.index_select(-1, arange(-columns, x.shape[^1] + columns, ScalarType.Int64, x.device).remainder(x.shape[^1]));

    public Tensor Forward(Tensor x, bool wraps = false)
    {
        int half = kernel / 2;
        Tensor padded = !wraps || half == 0 ? x : x.shape[^1] < half ? Wrap(x, half) : cat([x.narrow(-1, x.shape[^1] - half, half), x, x.narrow(-1, 0, half)], -1);
        return nn.functional.conv2d(padded, _weight.Value.squeeze(0), _bias?.Value.squeeze(0), padding: [half, wraps ? 0 : half]);
    }
}

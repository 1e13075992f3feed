namespace PPSuite.Learning;

/// <summary>
/// A convolution on (sample, channel, row, column) that keeps the size. Rows are padded with zeros; columns too, unless they wrap round the globe.
/// <c>gain</c> scales the range of the starting weights.
/// </summary>
public sealed class Convolution(ParameterSet parameters, string name, int inputs, int outputs, int kernel = 1, double gain = 1, bool hasBias = true)
{
    private const int ChannelBlock = 16, SmallSample = 20_480;

    private readonly Weight _weight = parameters.Add($"{name}.weight", [outputs, inputs, kernel, kernel], gain * Math.Sqrt(3.0 / (inputs * kernel * kernel)));
    private readonly Weight? _bias = hasBias ? parameters.Add($"{name}.bias", [outputs]) : null;

    /// <summary>Adds to each end of the last axis the columns from its other end.</summary>
    public static Tensor Wrap(Tensor x, int columns) =>
        x.Along((int)x.Dimensions - 1, tensor([.. Enumerable.Range(-columns, (int)x.shape[^1] + 2 * columns).Select(column => (column + columns * x.shape[^1]) % x.shape[^1])]).to(x.device));

    /// <summary>The meta device has no convolution. For one small sample libtorch tries NNPACK, and on some processors complains at every call.</summary>
    public Tensor Forward(Tensor x, bool wraps = false) =>
        kernel == 1 || x.device_type == DeviceType.META || (x.shape[0] == 1 && x.NumberOfElements <= SmallSample) ? Plain(x, wraps) : Fast(x, wraps);

    /// <summary>One matrix product with the shifted copies of the input.</summary>
    internal Tensor Plain(Tensor x, bool wraps)
    {
        (int half, Tensor shifted) = (kernel / 2, x);
        if (half > 0)
        {
            Tensor padded = nn.functional.pad(wraps ? Wrap(x, half) : x, [wraps ? 0 : half, wraps ? 0 : half, half, half]);
            shifted = stack([.. Enumerable.Range(0, kernel * kernel).Select(at => padded.narrow(2, at / kernel, x.shape[2]).narrow(3, at % kernel, x.shape[3]))], 2).flatten(1, 2);
        }

        Tensor mixed = _weight.Value.view(1, outputs, -1).expand(x.shape[0], -1, -1).bmm(shifted.flatten(2));
        return (_bias is null ? mixed : mixed.add_(_bias.Value.unsqueeze(2))).SplitLast(x.shape[2..]);
    }

    private Tensor Fast(Tensor x, bool wraps)
    {
        (int half, Tensor weight, Tensor? bias) = (kernel / 2, _weight.Value.squeeze(0), _bias?.Value.squeeze(0));

        // oneDNN pads channels to whole blocks itself, but at times leaves old memory in the padding, and a NaN there spoils every output.
        (int moreInputs, int moreOutputs) = (-inputs & (ChannelBlock - 1), -outputs & (ChannelBlock - 1));
        Tensor padded = !wraps ? x : x.shape[^1] < half ? Wrap(x, half) : cat([x.narrow(-1, x.shape[^1] - half, half), x, x.narrow(-1, 0, half)], -1);
        Tensor result = nn.functional.conv2d(Widen(padded, 1, moreInputs), Widen(Widen(weight, 1, moreInputs), 0, moreOutputs), bias is null ? null : Widen(bias, 0, moreOutputs), padding: [half, wraps ? 0 : half]);
        return moreOutputs == 0 ? result : result.narrow(1, 0, outputs).contiguous();
    }

    private static Tensor Widen(Tensor x, int axis, int more) => more == 0 ? x : cat([x, zeros([.. x.shape[..axis], more, .. x.shape[(axis + 1)..]], x.dtype, x.device)], axis);
}

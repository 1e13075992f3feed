namespace PPSuite.Learning;

/// <summary>
/// A convolution on (sample, channel, row, column) that keeps the size. Rows are padded with zeros; columns too, unless
/// they wrap round the globe. <c>gain</c> scales the range of the starting weights.
/// </summary>
public sealed class Convolution(
    ParameterSet parameters,
    string name,
    int inputs,
    int outputs,
    int kernel = 1,
    double gain = 1,
    bool hasBias = true
)
{
    private const int ChannelBlock = 16;
    private const int SmallSample = 20_480;

    private readonly Weight _weight = parameters.Add(
        $"{name}.weight",
        [outputs, inputs, kernel, kernel],
        gain * Math.Sqrt(3.0 / (inputs * kernel * kernel))
    );
    private readonly Weight? _bias = hasBias ? parameters.Add($"{name}.bias", [outputs]) : null;

    /// <summary>On (network, output, input, row, column).</summary>
    public Weight Kernel => _weight;

    public Weight? Bias => _bias;

    /// <summary>Adds to each end of the last axis the columns from its other end.</summary>
    public static Tensor Wrap(Tensor x, int columns)
    {
        long width = x.shape[^1];
        long[] sources =
        [
            .. Enumerable
                .Range(-columns, (int)width + 2 * columns)
                .Select(column => (column + columns * width) % width),
        ];
        return x.Along((int)x.Dimensions - 1, tensor(sources).to(x.device));
    }

    /// <summary>Applies the convolution, by whichever of two equal ways suits the input.</summary>
    public Tensor Forward(Tensor x, bool wraps = false)
    {
        // For one small sample libtorch tries NNPACK, and on some processors complains at every call.
        bool isOneSmallSample = x.shape[0] == 1 && x.NumberOfElements <= SmallSample;
        bool lacksConvolution = x.device_type == DeviceType.META;
        return kernel == 1 || lacksConvolution || isOneSmallSample ? Plain(x, wraps) : Fast(x, wraps);
    }

    /// <summary>One matrix product with the shifted copies of the input.</summary>
    internal Tensor Plain(Tensor x, bool wraps)
    {
        Tensor shifted = kernel / 2 > 0 ? ShiftedCopies(x, wraps) : x;
        Tensor mixed = _weight.Value.view(1, outputs, -1).expand(x.shape[0], -1, -1).bmm(shifted.flatten(2));
        if (_bias is not null)
        {
            mixed.add_(_bias.Value.unsqueeze(2));
        }

        return mixed.SplitLast(x.shape[2..]);
    }

    private Tensor ShiftedCopies(Tensor x, bool wraps)
    {
        int half = kernel / 2;
        int sides = wraps ? 0 : half;
        Tensor padded = nn.functional.pad(wraps ? Wrap(x, half) : x, [sides, sides, half, half]);
        List<Tensor> copies = [];
        for (int row = 0; row < kernel; row++)
        {
            for (int column = 0; column < kernel; column++)
            {
                copies.Add(padded.narrow(2, row, x.shape[2]).narrow(3, column, x.shape[3]));
            }
        }

        return stack(copies, 2).flatten(1, 2);
    }

    private Tensor Fast(Tensor x, bool wraps)
    {
        int half = kernel / 2;
        Tensor weight = _weight.Value.squeeze(0);
        Tensor? bias = _bias?.Value.squeeze(0);
        Tensor padded = wraps ? WrapByJoining(x, half) : x;

        // oneDNN pads channels to whole blocks itself, but at times leaves old memory in the padding, and a NaN there
        // spoils every output.
        int moreInputs = MissingFromBlock(inputs);
        int moreOutputs = MissingFromBlock(outputs);
        padded = Widen(padded, 1, moreInputs);
        weight = Widen(Widen(weight, 1, moreInputs), 0, moreOutputs);
        if (bias is not null)
        {
            bias = Widen(bias, 0, moreOutputs);
        }

        Tensor result = nn.functional.conv2d(padded, weight, bias, padding: [half, wraps ? 0 : half]);
        return moreOutputs == 0 ? result : result.narrow(1, 0, outputs).contiguous();
    }

    private static int MissingFromBlock(int channels) => (ChannelBlock - channels % ChannelBlock) % ChannelBlock;

    private static Tensor WrapByJoining(Tensor x, int columns)
    {
        long width = x.shape[^1];
        if (width < columns)
        {
            return Wrap(x, columns);
        }

        return cat([x.narrow(-1, width - columns, columns), x, x.narrow(-1, 0, columns)], -1);
    }

    private static Tensor Widen(Tensor x, int axis, int more) =>
        more == 0 ? x : cat([x, zeros([.. x.shape[..axis], more, .. x.shape[(axis + 1)..]], x.dtype, x.device)], axis);
}

namespace PPSuite.Learning;

/// <summary>A fully connected layer on (network, ..., input). One that ends a network starts at zero, so that the network starts by changing nothing.</summary>
public sealed class Dense(ParameterSet parameters, string name, int inputs, int outputs, bool startsAtZero = false)
{
    private readonly Weight _weight = parameters.Add($"{name}.weight", [inputs, outputs], startsAtZero ? 0 : 1 / Math.Sqrt(inputs));
    private readonly Weight _bias = parameters.Add($"{name}.bias", [1, outputs], startsAtZero ? 0 : 1 / Math.Sqrt(inputs));

    // TorchSharp 0.107 passes baddbmm's arguments in the wrong order, so the bias is added apart.
    public Tensor Forward(Tensor x) => x.Dimensions == 3
        ? x.bmm(_weight.Value).add_(_bias.Value)
        : x.reshape(parameters.Networks, -1, inputs).bmm(_weight.Value).add_(_bias.Value).view([.. x.shape[..^1], outputs]);
}

/// <summary>A learned vector for each index, starting at zero. Indices are on (network, case).</summary>
public sealed class Embedding(ParameterSet parameters, string name, int count, int width)
{
    private readonly Weight _table = parameters.Add(name, [count, width]);

    public Tensor Forward(Tensor indices) => _table.Value.gather(1, indices.unsqueeze(-1).expand(-1, -1, width));
}

/// <summary>Normalises the last axis, with a gain and a bias.</summary>
public sealed class LayerNorm(ParameterSet parameters, string name, int width)
{
    private readonly Weight _gain = parameters.Add($"{name}.gain", [width], centre: 1), _bias = parameters.Add($"{name}.bias", [width]);

    public Tensor Forward(Tensor x)
    {
        long[] shape = [parameters.Networks, .. Enumerable.Repeat(1L, (int)x.Dimensions - 2), width];

        // The meta device lacks the fused operation's gradient.
        Tensor? centred = x.device_type == DeviceType.META ? x - x.mean([-1], keepdim: true) : null;
        Tensor normed = centred is null ? nn.functional.layer_norm(x, [width]) : centred * (centred.square().mean([-1], keepdim: true) + 1e-5).rsqrt();
        return _bias.Value.view(shape).addcmul(normed, _gain.Value.view(shape), 1);
    }
}

/// <summary>Batch normalisation of (network, case, feature), or of one network's (sample, channel, row, column).</summary>
public sealed class BatchNorm(ParameterSet parameters, string name, int width)
{
    private readonly Weight _gain = parameters.Add($"{name}.gain", [width], centre: 1), _bias = parameters.Add($"{name}.bias", [width]);
    private readonly Weight _mean = parameters.AddState($"{name}.mean", [width], 0), _variance = parameters.AddState($"{name}.variance", [width], 1);

    public Tensor Forward(Tensor x)
    {
        (long[] shape, long[] over) = x.Dimensions == 3 ? ([parameters.Networks, 1, width], [1]) : (new long[] { 1, width, 1, 1 }, new long[] { 0, 2, 3 });
        Tensor mean = parameters.IsTraining ? x.mean(over, keepdim: true) : _mean.Value.view(shape), centred = x - mean;
        Tensor variance = parameters.IsTraining ? centred.square().mean(over, keepdim: true) : _variance.Value.view(shape);
        if (parameters.IsTraining)
        {
            parameters.Track(_mean, mean);
            parameters.Track(_variance, variance);
        }

        return _bias.Value.view(shape).addcmul(centred, _gain.Value.view(shape) * (variance + 1e-5).rsqrt(), 1);
    }
}

/// <summary>Dense layers with an activation between them, and none after the last. <c>widths</c> start with the input's.</summary>
public sealed class Perceptron(ParameterSet parameters, string name, IReadOnlyList<int> widths, Func<Tensor, Tensor> activation, bool endsAtZero = false)
{
    private readonly Dense[] _layers = [.. Enumerable.Range(1, widths.Count - 1).Select(i => new Dense(parameters, $"{name}.{i}", widths[i - 1], widths[i], endsAtZero && i == widths.Count - 1))];

    public Tensor Forward(Tensor x) => _layers.Skip(1).Aggregate(_layers[0].Forward(x), (h, layer) => layer.Forward(activation(h)));
}

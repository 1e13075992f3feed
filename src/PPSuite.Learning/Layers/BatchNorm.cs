namespace PPSuite.Learning;

/// <summary>
/// Batch normalisation of (network, case, feature), or of one network's (sample, channel, row, column).
/// </summary>
public sealed class BatchNorm(ParameterSet parameters, string name, int width)
{
    private readonly Weight _gain = parameters.Add($"{name}.gain", [width], centre: 1);
    private readonly Weight _bias = parameters.Add($"{name}.bias", [width]);
    private readonly Weight _mean = parameters.AddState($"{name}.mean", [width], 0);
    private readonly Weight _variance = parameters.AddState($"{name}.variance", [width], 1);

    public Tensor Forward(Tensor x)
    {
        bool isField = x.Dimensions != 3;
        long[] shape = isField ? [1, width, 1, 1] : [parameters.Networks, 1, width];
        long[] over = isField ? [0, 2, 3] : [1];
        Tensor mean = parameters.IsTraining ? x.mean(over, keepdim: true) : _mean.Value.view(shape);
        Tensor centred = x - mean;
        Tensor variance = parameters.IsTraining
            ? centred.square().mean(over, keepdim: true)
            : _variance.Value.view(shape);
        if (parameters.IsTraining)
        {
            parameters.Track(_mean, mean);
            parameters.Track(_variance, variance);
        }

        return _bias
            .Value.view(shape)
            .addcmul(centred, _gain.Value.view(shape) * (variance + Tensors.NormEpsilon).rsqrt(), 1);
    }
}

namespace PPSuite.Learning;

/// <summary>
/// A fully connected layer on (network, ..., input). One that ends a network starts at zero, so that the network starts
/// by changing nothing.
/// </summary>
public sealed class Dense(ParameterSet parameters, string name, int inputs, int outputs, bool startsAtZero = false)
{
    private readonly Weight _weight = parameters.Add(
        $"{name}.weight",
        [inputs, outputs],
        startsAtZero ? 0 : 1 / Math.Sqrt(inputs)
    );
    private readonly Weight _bias = parameters.Add(
        $"{name}.bias",
        [1, outputs],
        startsAtZero ? 0 : 1 / Math.Sqrt(inputs)
    );

    // TorchSharp 0.107 passes baddbmm's arguments in the wrong order, so the bias is added apart.
    public Tensor Forward(Tensor x)
    {
        if (x.Dimensions == 3)
        {
            return x.bmm(_weight.Value).add_(_bias.Value);
        }

        Tensor rows = x.reshape(parameters.Networks, -1, inputs);
        return Forward(rows).view([.. x.shape[..^1], outputs]);
    }
}

namespace PPSuite.PermutationInvariant;

/// <summary>A post-norm set-attention block.</summary>
internal sealed class SetBlock(ParameterSet parameters, string name, int width, int heads)
{
    private readonly Attention _attention = new(parameters, name, width, heads);
    private readonly Perceptron _feedForward = new(
        parameters,
        $"{name}.feed_forward",
        [width, 2 * width, width],
        SetNetwork.Softplus
    );
    private readonly LayerNorm _first = new(parameters, $"{name}.first_norm", width);
    private readonly LayerNorm _second = new(parameters, $"{name}.second_norm", width);

    public Tensor Forward(Tensor x, Tensor absent)
    {
        Tensor mixed = _first.Forward(x + _attention.Forward(x, x, absent));
        return _second.Forward(mixed + _feedForward.Forward(mixed));
    }
}

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// Residual blocks of two 1×1 convolutions, with Fixup's start: the first scaled by n^(-1/2), the second zero, with
/// scalar biases and a multiplier.
/// </summary>
internal sealed class FixupBlocks(ParameterSet parameters, int width, int count)
{
    private readonly Block[] _blocks =
    [
        .. Enumerable.Range(1, count).Select(i => new Block(parameters, $"block.{i}", width, count)),
    ];

    public Tensor Forward(Tensor x)
    {
        foreach (Block block in _blocks)
        {
            x = block.Forward(x);
        }

        return x;
    }

    private sealed class Block(ParameterSet parameters, string name, int width, int count)
    {
        private readonly Convolution _first = new(
            parameters,
            $"{name}.first",
            width,
            width,
            gain: Math.Sqrt(2.0 / count),
            hasBias: false
        );
        private readonly Convolution _second = new(parameters, $"{name}.second", width, width, gain: 0, hasBias: false);
        private readonly Weight _biases = parameters.Add($"{name}.biases", [4]);
        private readonly Weight _multiplier = parameters.Add($"{name}.multiplier", [1], centre: 1);

        public Tensor Forward(Tensor x)
        {
            Tensor[] biases = _biases.Value.unbind(1);
            Tensor hidden = (_first.Forward(x + biases[0]) + biases[1]).Relu();
            Tensor residual = _second.Forward(hidden + biases[2]) * _multiplier.Value[0];
            return (x + residual + biases[3]).Relu();
        }
    }
}

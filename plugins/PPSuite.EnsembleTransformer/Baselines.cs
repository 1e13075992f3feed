namespace PPSuite.EnsembleTransformer;

/// <summary>Residual blocks of two 1×1 convolutions, with Fixup's start: the first scaled by n^(-1/2), the second zero, with scalar biases and a multiplier.</summary>
internal sealed class FixupBlocks(ParameterSet parameters, int width, int count)
{
    private readonly (Convolution First, Convolution Second, Weight Biases, Weight Multiplier)[] _blocks = [.. Enumerable.Range(1, count).Select(i => (
        new Convolution(parameters, $"block.{i}.first", width, width, gain: Math.Sqrt(2.0 / count), hasBias: false), new Convolution(parameters, $"block.{i}.second", width, width, gain: 0, hasBias: false),
        parameters.Add($"block.{i}.biases", [4]), parameters.Add($"block.{i}.multiplier", [1], centre: 1)))];

    public Tensor Forward(Tensor x) => _blocks.Aggregate(x, (h, block) =>
    {
        Tensor[] biases = block.Biases.Value.unbind(1);
        return (h + block.Second.Forward((block.First.Forward(h + biases[0]) + biases[1]).Relu() + biases[2]) * block.Multiplier.Value[0] + biases[3]).Relu();
    });
}

/// <summary>The transformer without attention: no member sees another.</summary>
internal sealed class Direct(GridContext context) : IGridBackbone
{
    private readonly MemberEmbedding _embedding = new(context, seesEnsemble: false);
    private readonly FixupBlocks _blocks = new(context.Parameters, context.Recipe.Width, context.Recipe.Depth);
    private readonly Convolution _output = new(context.Parameters, "output", context.Recipe.Width, 1, gain: 0);

    public int Halo => _embedding.Halo;

    public Tensor Forward(GridBatch batch) => batch.Crop(batch.Departures) + MemberEmbedding.EachMember(_embedding.Forward(batch), x => _output.Forward(_blocks.Forward(x)));
}

/// <summary>The members' mean embedding, beside the ensemble's mean and spread, gives the parameters of a distribution.</summary>
internal sealed class Ppnn(GridContext context) : IGridBackbone
{
    private const int Moments = 2;

    private readonly MemberEmbedding _embedding = new(context, seesEnsemble: false);
    private readonly FixupBlocks _blocks = new(context.Parameters, context.Recipe.Width + Moments, context.Recipe.Depth);
    private readonly Convolution _output = new(context.Parameters, "output", context.Recipe.Width + Moments, context.Shape.Outputs, gain: 0);

    public int Halo => _embedding.Halo;

    public Tensor Forward(GridBatch batch)
    {
        // The moments are raised so that the blocks' ReLU does not cut off their negative half.
        Tensor outputs = _output.Forward(_blocks.Forward(cat([MemberEmbedding.Mean(_embedding.Forward(batch), batch).squeeze(1), batch.Crop(batch.Summary.narrow(1, 0, Moments)) / 2 + 1], 1)));

        // In the paper the second output is the log of the variance.
        return context.Shape.Outputs == 2 ? cat([outputs.narrow(1, 0, 1), outputs.narrow(1, 1, 1) / 2], 1) : outputs;
    }
}

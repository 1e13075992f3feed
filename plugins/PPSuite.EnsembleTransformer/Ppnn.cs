namespace PPSuite.EnsembleTransformer;

/// <summary>
/// The members' mean embedding, beside the ensemble's mean and spread, gives the parameters of a distribution.
/// </summary>
internal sealed class Ppnn(GridContext context) : IGridBackbone
{
    private const int Moments = 2;

    private readonly MemberEmbedding _embedding = new(context, seesEnsemble: false);
    private readonly FixupBlocks _blocks = new(
        context.Parameters,
        context.Recipe.Width + Moments,
        context.Recipe.Depth
    );
    private readonly Convolution _output = new(
        context.Parameters,
        "output",
        context.Recipe.Width + Moments,
        context.Shape.Outputs,
        gain: 0
    );

    public int Halo => _embedding.Halo;

    public Tensor Forward(GridBatch batch)
    {
        Tensor meanEmbedding = MemberEmbedding.Mean(_embedding.Forward(batch), batch).squeeze(1);

        // The moments are raised so that the blocks' ReLU does not cut off their negative half.
        Tensor moments = batch.Crop(batch.Summary.narrow(1, 0, Moments)) / 2 + 1;
        Tensor outputs = _output.Forward(_blocks.Forward(cat([meanEmbedding, moments], 1)));

        // In the paper the second output is the log of the variance.
        return context.Shape.Outputs == 2 ? cat([outputs.narrow(1, 0, 1), outputs.narrow(1, 1, 1) / 2], 1) : outputs;
    }
}

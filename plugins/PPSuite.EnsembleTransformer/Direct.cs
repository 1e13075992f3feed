namespace PPSuite.EnsembleTransformer;

/// <summary>The transformer without attention: no member sees another.</summary>
internal sealed class Direct(GridContext context) : IGridBackbone
{
    private readonly MemberEmbedding _embedding = new(context, seesEnsemble: false);
    private readonly FixupBlocks _blocks = new(context.Parameters, context.Recipe.Width, context.Recipe.Depth);
    private readonly Convolution _output = new(context.Parameters, "output", context.Recipe.Width, 1, gain: 0);

    public int Halo => _embedding.Halo;

    public Tensor Forward(GridBatch batch) =>
        batch.Crop(batch.Departures)
        + MemberEmbedding.EachMember(_embedding.Forward(batch), x => _output.Forward(_blocks.Forward(x)));
}

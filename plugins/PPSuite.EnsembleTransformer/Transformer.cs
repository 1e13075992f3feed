namespace PPSuite.EnsembleTransformer;

/// <summary>The embedding, the attention modules, and a 1×1 output for each member.</summary>
internal sealed class Transformer(GridContext context) : IGridBackbone
{
    private const int MostLogStretch = 2;
    private readonly MemberEmbedding _embedding = new(context, seesEnsemble: context.IsUsual());
    private readonly AttentionModule[] _modules =
    [
        .. Enumerable
            .Range(1, context.Recipe.Depth)
            .Select(i => new AttentionModule(context, $"module.{i}", context.Heads())),
    ];
    private readonly Convolution _output = new(
        context.Parameters,
        "output",
        context.Recipe.Width,
        context.IsUsual() ? 2 : 1,
        gain: 0
    );

    public int Halo => _embedding.Halo;

    public Tensor? Forward(GridBatch batch)
    {
        Tensor? z = _embedding.Forward(batch);
        foreach (AttentionModule module in _modules)
        {
            z = module.Forward(z, batch);
            if (z is null)
            {
                return null;
            }
        }

        Tensor outputs = MemberEmbedding.EachMember(z, x => _output.Forward(x));
        Tensor departures = batch.Crop(batch.Departures);
        if (!context.IsUsual())
        {
            return departures + outputs;
        }

        // By default a member is shifted and its own departure stretched, which keeps the raw member's fine structure.
        Tensor shift = outputs.narrow(2, 0, 1);
        Tensor logStretch = MostLogStretch * (outputs.narrow(2, 1, 1) / MostLogStretch).tanh();
        return shift + departures * logStretch.exp();
    }
}

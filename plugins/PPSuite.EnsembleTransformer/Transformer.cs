namespace PPSuite.EnsembleTransformer;

/// <summary>The embedding, the attention modules, and a 1×1 output for each member.</summary>
internal sealed class Transformer(GridContext context) : IGridBackbone
{
    private readonly bool _isUsual = context.Preset == "default";
    private readonly MemberEmbedding _embedding = new(context, seesEnsemble: context.Preset == "default");
    private readonly AttentionModule[] _modules = [.. Enumerable.Range(1, context.Recipe.Depth).Select(i =>
        new AttentionModule(context, $"module.{i}", context.Options.Count("heads", context.Preset switch { "paper" => 64, "ens10" => 16, _ => 8 })))];

    private readonly Convolution _output = new(context.Parameters, "output", context.Recipe.Width, context.Preset == "default" ? 2 : 1, gain: 0);

    public int Halo => _embedding.Halo;

    public Tensor? Forward(GridBatch batch)
    {
        if (_modules.Aggregate<AttentionModule, Tensor?>(_embedding.Forward(batch), (z, module) => z is null ? null : module.Forward(z, batch)) is not { } mixed)
        {
            return null;
        }

        // By default a member is shifted and its own departure stretched, which keeps the raw member's fine structure.
        (Tensor outputs, Tensor departures) = (MemberEmbedding.EachMember(mixed, x => _output.Forward(x)), batch.Crop(batch.Departures));
        return _isUsual ? outputs.narrow(2, 0, 1) + departures * (2 * (outputs.narrow(2, 1, 1) / 2).tanh()).exp() : departures + outputs;
    }
}

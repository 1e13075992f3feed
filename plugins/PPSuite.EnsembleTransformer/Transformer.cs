using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace PPSuite.EnsembleTransformer;

/// <summary>The embedding, the attention modules, and a 1×1 output for each member.</summary>
internal sealed class Transformer(GridContext context) : IGridBackbone, IBandedBackbone
{
    private const int MostLogStretch = 2;
    private const int LeastColumnsToFuse = 4;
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

    private readonly bool _isUsual = context.IsUsual();

    public int Halo => _embedding.Halo;

    private FusedTransformer Fused => field ??= new(context.Parameters, _embedding, _modules, _output);

    /// <summary>Fields at stations are too small to fill its vectors.</summary>
    private bool CanFuse =>
        FusedTransformer.IsAvailable
        && context.Parameters.Device.type == DeviceType.CPU
        && context.Shape is { Rows: > 1, Columns: >= LeastColumnsToFuse };

    public float[]? Forward(IEnumerable<GridBatch> bands, int members, int points) =>
        CanFuse ? Fused.Forward(bands, members, points, Correct) : null;

    public Tensor? Forward(GridBatch batch)
    {
        Tensor? outputs = CanFuse && batch is { IsTile: false, Maps: null } ? Fused.Forward(batch) : Plain(batch);
        if (outputs is null)
        {
            return null;
        }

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

    private Tensor? Plain(GridBatch batch)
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

        return MemberEmbedding.EachMember(z, x => _output.Forward(x));
    }

    /// <summary>The end of <see cref="Forward(GridBatch)"/>, for some points of one member.</summary>
    private void Correct(Span<float> departures, Rows outputs)
    {
        if (_isUsual)
        {
            Span<float> stretch = outputs.Span(1, departures.Length);
            TensorPrimitives.Divide(stretch, MostLogStretch, stretch);
            TensorPrimitives.Tanh(stretch, stretch);
            TensorPrimitives.Multiply(stretch, MostLogStretch, stretch);
            TensorPrimitives.Exp(stretch, stretch);
            TensorPrimitives.Multiply(departures, stretch, departures);
        }

        TensorPrimitives.Add(departures, outputs.Span(0, departures.Length), departures);
    }
}

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// Three convolutions with ReLU, on each member alike. With <c>seesEnsemble</c> a member is also shown the ensemble's
/// mean and spread.
/// </summary>
internal sealed class MemberEmbedding
{
    private const long ValuesAtOnce = 2_000_000;
    private const int Convolutions = 3;

    // The first layer's two parts add up, so each starts at about 1/√2.
    private const double GainOfPart = 0.7;

    private readonly Convolution _own;
    private readonly Convolution _shared;
    private readonly Convolution[] _layers;
    private readonly bool _seesEnsemble;

    public MemberEmbedding(GridContext context, bool seesEnsemble)
    {
        GridShape shape = context.Shape;
        int width = context.Recipe.Width;
        int kernel = shape.Kernel(context.Kernel());
        _seesEnsemble = seesEnsemble;
        Halo = Convolutions * (kernel / 2);

        // The first layer is in two parts, so that what all members share is worked out once.
        _own = new(
            context.Parameters,
            "embedding.own",
            shape.Own + (seesEnsemble ? 1 : 0),
            width,
            kernel,
            gain: GainOfPart,
            hasBias: false
        );
        _shared = new(
            context.Parameters,
            "embedding.shared",
            shape.Fixed + (seesEnsemble ? shape.Summary : 0),
            width,
            kernel
        );
        _layers =
        [
            .. Enumerable
                .Range(2, Convolutions - 1)
                .Select(i => new Convolution(
                    context.Parameters,
                    $"embedding.{i}",
                    width,
                    width,
                    kernel,
                    gain: Math.Sqrt(2)
                )),
        ];
    }

    public int Halo { get; }

    public bool SeesEnsemble => _seesEnsemble;

    /// <summary>The shared part of the first layer, the member's own part, and the later layers.</summary>
    public FusedConvolution[] Fused() =>
        [new(_shared), new(_own), .. _layers.Select(layer => new FusedConvolution(layer))];

    /// <summary>
    /// A layer on (sample, channel, row, column), applied to each member of (sample, member, channel, row, column).
    /// </summary>
    public static Tensor EachMember(Tensor x, Func<Tensor, Tensor> layer) =>
        layer(x.flatten(0, 1)).unflatten(0, x.shape[0], x.shape[1]);

    /// <summary>The mean over the members that are there, keeping their axis.</summary>
    public static Tensor Mean(Tensor x, GridBatch batch)
    {
        Tensor shares = batch.Present / batch.Present.sum(1, keepdim: true).AtLeast(1);
        return shares.unsqueeze(1).bmm(x.flatten(2)).view([x.shape[0], 1, .. x.shape[2..]]);
    }

    /// <summary>Z₀ on (sample, member, channel, row, column), without the halo.</summary>
    public Tensor Forward(GridBatch batch)
    {
        Tensor common = _seesEnsemble ? cat([batch.Summary, batch.Fixed], 1) : batch.Fixed;
        Tensor shared = _shared.Forward(common, batch.Wraps).unsqueeze(1);
        Tensor own = _seesEnsemble ? cat([batch.Own, batch.Departures], 2) : batch.Own;

        // A large band goes a few members at a time, which frees each layer early and keeps it small enough for the
        // allocator to reuse.
        long membersAtOnce = Math.Max(ValuesAtOnce / shared.NumberOfElements, 1);
        Tensor[] groups = [.. own.split(membersAtOnce, 1).Select(members => Embed(members, shared, batch))];
        return groups.Length == 1 ? groups[0] : cat(groups, 1);
    }

    private Tensor Embed(Tensor members, Tensor shared, GridBatch batch)
    {
        using DisposeScope scope = NewDisposeScope();
        Tensor first = (EachMember(members, x => _own.Forward(x, batch.Wraps)) + shared).ReluInPlace();
        Tensor last = EachMember(first, x => LaterLayers(x, batch.Wraps));
        return batch.Crop(last).contiguous().alias().MoveToOuterDisposeScope();
    }

    private Tensor LaterLayers(Tensor x, bool wraps)
    {
        foreach (Convolution layer in _layers)
        {
            x = layer.Forward(x, wraps).ReluInPlace();
        }

        return x;
    }
}

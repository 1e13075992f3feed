namespace PPSuite.PermutationInvariant;

/// <summary>
/// Encoder, pooling and decoder. The encoder is a perceptron on each member, or blocks of attention between the
/// members.
/// </summary>
internal sealed class SetNetwork : IBackbone
{
    private const int StationWidth = 10;

    // Far beyond any encoding or score, so that a missing member never counts.
    private const double Absent = 1e4;

    private readonly Embedding _station;
    private readonly Dense _member;
    private readonly Dense _shared;
    private readonly Perceptron? _encoder;
    private readonly Perceptron _decoder;
    private readonly SetBlock[] _blocks;
    private readonly AttentionPooling? _attentive;
    private readonly string _pooling;
    private readonly double _leadStep;

    public SetNetwork(BackboneContext context, bool attends, int heads, string pooling)
    {
        ParameterSet parameters = context.Parameters;
        InputShape shape = context.Shape;
        int width = context.Recipe.Width;
        int depth = context.Recipe.Depth;
        _pooling = pooling;
        _leadStep = 1.0 / Math.Max(shape.Leads - 1, 1);
        _station = new(parameters, "station", shape.Stations, StationWidth);

        // The first layer is in two parts, so that what all members share is worked out once.
        _member = new(parameters, "input.member", shape.MemberVariables, width);
        _shared = new(parameters, "input.shared", shape.Features + StationWidth + 1, width);
        _encoder =
            attends || depth == 1 ? null : new(parameters, "encoder", [.. Enumerable.Repeat(width, depth)], Softplus);
        _blocks =
        [
            .. Enumerable
                .Range(1, attends ? depth : 0)
                .Select(i => new SetBlock(parameters, $"block.{i}", width, heads)),
        ];
        _attentive = pooling == "attention" ? new(parameters, width, heads) : null;
        _decoder = new(
            parameters,
            "decoder",
            [pooling == "extremum" ? 2 * width : width, width, width, shape.Outputs],
            Softplus,
            endsAtZero: true
        );
    }

    /// <summary>Less its value at zero, which the next layer's bias would only have to unlearn.</summary>
    public static Tensor Softplus(Tensor x) => nn.functional.softplus(x) - Math.Log(2);

    public Tensor Forward(CaseBatch batch)
    {
        Tensor station = _station.Forward(batch.Stations);
        Tensor lead = batch.Leads.unsqueeze(-1).to_type(ScalarType.Float32) * _leadStep;
        Tensor shared = cat([batch.Features, station, lead], -1);
        Tensor x = _member.Forward(batch.Members!) + _shared.Forward(shared).unsqueeze(2);
        Tensor absent = (batch.Present! - 1) * Absent;
        if (_encoder is not null)
        {
            x = _encoder.Forward(Softplus(x));
        }

        foreach (SetBlock block in _blocks)
        {
            x = block.Forward(x, absent);
        }

        return _decoder.Forward(Pool(x, absent, batch));
    }

    private Tensor Pool(Tensor x, Tensor absent, CaseBatch batch)
    {
        if (_attentive is not null)
        {
            return _attentive.Forward(x, absent);
        }

        if (_pooling == "mean")
        {
            return batch.MemberMean(x);
        }

        Tensor greatest = (x + absent).amax([2]);
        Tensor least = (x - absent).amin([2]);
        Tensor hasMembers = batch.Present!.amax([2]);
        return cat([greatest, least], -1) * hasMembers;
    }

    /// <summary>LN(q + MHA(q, X, X)), with one learned query.</summary>
    private sealed class AttentionPooling(ParameterSet parameters, int width, int heads)
    {
        private readonly Weight _query = parameters.Add("pooling.query", [1, 1, width], 1 / Math.Sqrt(width));
        private readonly Attention _attention = new(parameters, "pooling", width, heads);
        private readonly LayerNorm _norm = new(parameters, "pooling.norm", width);

        public Tensor Forward(Tensor x, Tensor absent) =>
            _norm.Forward(_query.Value + _attention.Forward(_query.Value, x, absent)).squeeze(2);
    }
}

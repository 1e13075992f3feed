namespace PPSuite.PermutationInvariant;

/// <summary>Encoder, pooling and decoder. The encoder is a perceptron on each member, or blocks of attention between the members.</summary>
internal sealed class SetNetwork : IBackbone
{
    private const int StationWidth = 10;

    private readonly Embedding _station;
    private readonly Dense _member, _shared;
    private readonly Perceptron? _encoder;
    private readonly Perceptron _decoder;
    private readonly SetBlock[] _blocks;
    private readonly (Weight Query, Attention Attention, LayerNorm Norm)? _attentive;
    private readonly string _pooling;
    private readonly double _leadStep;

    public SetNetwork(BackboneContext context, bool attends, int heads, string pooling)
    {
        (ParameterSet parameters, InputShape shape, int width, int depth) = (context.Parameters, context.Shape, context.Recipe.Width, context.Recipe.Depth);
        (_pooling, _leadStep, _station) = (pooling, 1.0 / Math.Max(shape.Leads - 1, 1), new(parameters, "station", shape.Stations, StationWidth));

        // The first layer is in two parts, so that what all members share is worked out once.
        (_member, _shared) = (new(parameters, "input.member", shape.MemberVariables, width), new(parameters, "input.shared", shape.Features + StationWidth + 1, width));
        _encoder = attends || depth == 1 ? null : new(parameters, "encoder", [.. Enumerable.Repeat(width, depth)], Softplus);
        _blocks = [.. Enumerable.Range(1, attends ? depth : 0).Select(i => new SetBlock(parameters, $"block.{i}", width, heads))];
        _attentive = pooling != "attention" ? null
            : (parameters.Add("pooling.query", [1, 1, width], 1 / Math.Sqrt(width)), new(parameters, "pooling", width, heads), new(parameters, "pooling.norm", width));
        _decoder = new(parameters, "decoder", [pooling == "extremum" ? 2 * width : width, width, width, shape.Outputs], Softplus, endsAtZero: true);
    }

    /// <summary>Less its value at zero, which the next layer's bias would only have to unlearn.</summary>
    public static Tensor Softplus(Tensor x) => nn.functional.softplus(x) - Math.Log(2);

    public Tensor Forward(CaseBatch batch)
    {
        Tensor shared = cat([batch.Features, _station.Forward(batch.Stations), batch.Leads.unsqueeze(-1).to_type(ScalarType.Float32) * _leadStep], -1);
        Tensor x = _member.Forward(batch.Members!) + _shared.Forward(shared).unsqueeze(2), absent = (batch.Present! - 1) * 1e4;
        x = _blocks.Aggregate(_encoder?.Forward(Softplus(x)) ?? x, (members, block) => block.Forward(members, absent));
        return _decoder.Forward(_pooling switch
        {
            "mean" => batch.MemberMean(x),
            "extremum" => cat([(x + absent).amax([2]), (x - absent).amin([2])], -1) * batch.Present!.amax([2]),
            _ => Pool(_attentive!.Value, x, absent),
        });
    }

    /// <summary>LN(q + MHA(q, X, X)), with one learned query.</summary>
    private static Tensor Pool((Weight Query, Attention Attention, LayerNorm Norm) pooling, Tensor x, Tensor absent) =>
        pooling.Norm.Forward(pooling.Query.Value + pooling.Attention.Forward(pooling.Query.Value, x, absent)).squeeze(2);
}

/// <summary>Multi-head attention on (network, case, member, feature). <c>absent</c> is very negative for a missing member, and else zero.</summary>
internal sealed class Attention(ParameterSet parameters, string name, int width, int heads)
{
    private readonly Dense _query = new(parameters, $"{name}.query_projection", width, width), _keyValue = new(parameters, $"{name}.key_value", width, 2 * width);
    private readonly Dense _output = new(parameters, $"{name}.output", width, width);

    public Tensor Forward(Tensor queries, Tensor members, Tensor absent)
    {
        Tensor query = _query.Forward(queries).SplitLast(heads, -1) / Math.Sqrt(width / heads);
        Tensor[] keyValue = _keyValue.Forward(members).SplitLast(2, heads, -1).unbind(3);
        if (queries.shape[2] == 1)
        {
            // One query needs no matrix products, which are slow at this size.
            return _output.Forward((((query * keyValue[0]).sum(-1) + absent).softmax(2).unsqueeze(-1) * keyValue[1]).sum(2, keepdim: true).flatten(-2));
        }

        Tensor weights = (query.transpose(2, 3).matmul(keyValue[0].permute(0, 1, 3, 4, 2)) + absent.transpose(2, 3).unsqueeze(2)).softmax(-1);
        return _output.Forward(weights.matmul(keyValue[1].transpose(2, 3)).transpose(2, 3).flatten(-2));
    }
}

/// <summary>A post-norm set-attention block.</summary>
internal sealed class SetBlock(ParameterSet parameters, string name, int width, int heads)
{
    private readonly Attention _attention = new(parameters, name, width, heads);
    private readonly Perceptron _feedForward = new(parameters, $"{name}.feed_forward", [width, 2 * width, width], SetNetwork.Softplus);
    private readonly LayerNorm _first = new(parameters, $"{name}.first_norm", width), _second = new(parameters, $"{name}.second_norm", width);

    public Tensor Forward(Tensor x, Tensor absent)
    {
        Tensor mixed = _first.Forward(x + _attention.Forward(x, x, absent));
        return _second.Forward(mixed + _feedForward.Forward(mixed));
    }
}

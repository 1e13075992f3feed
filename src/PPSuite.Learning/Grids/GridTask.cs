namespace PPSuite.Learning;

/// <summary>Gridded samples for the training loop, read from the data as they are needed. A large grid is trained on in patches.</summary>
internal sealed class GridTask : ITrainingTask
{
    private readonly GridModel _model;
    private readonly ITrainingData _data;
    private readonly (int Cycle, int Lead)[] _training;
    private readonly GridSample[] _validation;
    private readonly int[] _samePoints, _sameLeads;
    private readonly Window _patch;

    public GridTask(GridModel model, ITrainingData data, ILookup<bool, int> isHeldOut, Window patch)
    {
        (_model, _data, _patch, _samePoints, _sameLeads) = (model, data, patch, [.. Enumerable.Range(0, data.Domain.Count)], [.. Enumerable.Range(0, data.Leads.Count)]);
        (int, int)[] Observed(bool held) => [.. isHeldOut[held].SelectMany(cycle => _sameLeads.Where(lead => data.Truth(cycle, lead).ContainsAnyExcept(float.NaN)).Select(lead => (cycle, lead)))];
        (_training, (int Cycle, int Lead)[] held, Random random) = (Observed(false), Observed(true), new(0));
        long count = Math.Min((long)held.Length * Patches, Math.Max(model.Recipe.Batch * Math.Min(model.Recipe.Steps, 200) / 2, 8));
        _validation = [.. Enumerable.Range(0, (int)count).Select(i => Sample(held[(int)(i * (long)held.Length / count)], random))];
    }

    public long Samples => (long)_training.Length * Patches;

    private int Patches => _data.Domain.Count / _patch.Points;

    public Tensor Loss(Random random)
    {
        (Tensor sum, Tensor weight) = Sums([.. Enumerable.Range(0, _model.Recipe.Batch).Select(_ => Sample(_training[random.Next(_training.Length)], random))]);
        return (sum / weight.AtLeast(1e-6)).view(1);
    }

    public Tensor Validate()
    {
        (Tensor sum, Tensor weight) = (zeros(1, device: _model.Parameters.Device), zeros(1, device: _model.Parameters.Device));
        foreach (GridSample[] samples in _validation.Chunk(_model.Recipe.Batch))
        {
            using DisposeScope scope = NewDisposeScope();
            (Tensor losses, Tensor weights) = Sums(samples);
            sum.add_(losses);
            weight.add_(weights);
        }

        return sum / weight.AtLeast(1e-6);
    }

    /// <summary>The CRPS of a normal with the members' mean and spread, as in Finn's paper. Axis 1 is the member.</summary>
    internal static Tensor GaussianCrps(Tensor members, Tensor present, Tensor observed)
    {
        Tensor count = present.sum(1), mean = (members * present).sum(1) / count.AtLeast(1);
        Tensor variance = ((members - mean.unsqueeze(1)).square() * present).sum(1) / (count - 1).AtLeast(1);
        return new ParametricHead(Family.Normal, Bounding.Plain).Loss(stack([mean, (variance + 1e-6).sqrt()], -1), observed, null);
    }

    /// <summary>The fair CRPS of the members themselves, for a bounded quantity, which a normal does not describe.</summary>
    internal static Tensor MemberCrps(Tensor members, Tensor present, Tensor observed)
    {
        Tensor count = present.sum(1, keepdim: true), errors = members - observed.unsqueeze(1);
        Tensor ranks = arange(members.shape[1], members.dtype, members.device).view(1, -1, 1, 1), sorted = (errors + (1 - present) * 1e6).sort(1).Values * ranks.lt(count);
        return ((2 * sorted.Relu() - sorted) / count.AtLeast(1) - sorted * (2 * ranks + 1 - count) / (count * (count - 1)).AtLeast(1)).sum(1);
    }

    /// <summary>Members are drawn afresh for each sample, without replacement.</summary>
    private GridSample Sample((int Cycle, int Lead) time, Random random)
    {
        int[] members = [.. Enumerable.Range(0, _model.ReadsMembers ? _data.Members(0) : 0)];
        random.Shuffle(members);
        return new(new() { Data = _data, Cycle = time.Cycle, TrainedPoints = _samePoints, TrainedLeads = _sameLeads }, time.Lead,
            _patch with { Row = random.Next(_data.Domain.Rows - _patch.Rows + 1), Column = random.Next(_data.Domain.Columns - _patch.Columns + 1) }, [.. members.Take(_model.Recipe.Members)]);
    }

    private (Tensor Sum, Tensor Weight) Sums(GridSample[] samples)
    {
        (GridFields fields, WorkingScale scale) = (_model.Inputs.Read(samples, _model.Parameters.Device), _model.Inputs.Scale);
        (Tensor observed, Tensor lower, Tensor weights, Tensor spreads) = Targets(samples, fields);
        (Tensor outputs, bool isBounded) = (_model.Backbone.Forward(fields.Batch)!, scale.Quantity.Lower is not null);
        Tensor losses;
        if (_model.Head is { } head)
        {
            losses = head.Loss(head.Parameters(outputs.permute(0, 2, 3, 1)), observed, isBounded ? lower : null);
            losses = head.LossScales ? losses * spreads : losses;
        }
        else
        {
            (Tensor members, Tensor present) = (outputs.squeeze(2), fields.Batch.Present.unsqueeze(-1).unsqueeze(-1));
            members = scale.Quantity.HasMassAtLower ? Tensors.Either(Wet(samples), members, lower.unsqueeze(1)) : members;
            losses = isBounded ? MemberCrps(members.AtLeast(lower.unsqueeze(1)), present, observed) : GaussianCrps(members, present, observed);
        }

        return ((losses * weights).sum(), weights.sum());
    }

    private Tensor Wet(GridSample[] samples) => tensor([.. samples.SelectMany(sample => sample.Members.SelectMany(member => Enumerable.Range(0, _patch.Points)
        .Select(at => _data.Field(sample.Input.Cycle, sample.Lead, 0, member)[PointAt(sample.Window, at)] > _model.Inputs.Scale.Quantity.Lower)))],
        [samples.Length, samples[0].Members.Length, _patch.Rows, _patch.Columns]).to(_model.Parameters.Device);

    private int PointAt(Window window, int at) => (window.Row + at / window.Columns) * _data.Domain.Columns + window.Column + at % window.Columns;

    /// <summary>A point weighs by its area, and not at all if it has no truth or lies by an edge where the patch cuts off its neighbours.</summary>
    private (Tensor Observed, Tensor Lower, Tensor Weights, Tensor Scales) Targets(GridSample[] samples, GridFields fields)
    {
        (int size, Domain domain, WorkingScale scale) = (samples.Length * _patch.Points, _data.Domain, _model.Inputs.Scale);
        int margin = Math.Min(_model.Backbone.Halo, Math.Min(_patch.Rows, _patch.Columns) / 8);
        bool IsCut(int index, int first, int length, int whole) => (first > 0 && index < margin) || (first + length < whole && index >= length - margin);
        var values = new float[4 * size];
        for (int at = 0; at < size; at++)
        {
            (GridSample sample, int inside) = (samples[at / _patch.Points], at % _patch.Points);
            (Window window, int point) = (sample.Window, PointAt(sample.Window, inside));
            float observed = (scale.Forward(_data.Truth(sample.Input.Cycle, sample.Lead)[point]) - fields.Locations[at]) / fields.Scales[at];
            bool counts = !float.IsNaN(observed) && !IsCut(inside / window.Columns, window.Row, window.Rows, domain.Rows) && !IsCut(inside % window.Columns, window.Column, window.Columns, domain.Columns);
            (values[at], values[size + at], values[2 * size + at], values[3 * size + at]) = !counts ? (0, -1, 0, 0)
                : (observed, MathF.Max((scale.Lower - fields.Locations[at]) / fields.Scales[at], MathF.Min(observed, 0) - 100), domain.Areas.Span[point], fields.Scales[at] / _model.Inputs.Scaling.Unit);
        }

        Tensor[] parts = tensor(values, [4, samples.Length, _patch.Rows, _patch.Columns]).to(_model.Parameters.Device).unbind(0);
        return (parts[0], parts[1], parts[2], parts[3]);
    }
}

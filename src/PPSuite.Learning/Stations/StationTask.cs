namespace PPSuite.Learning;

/// <summary>
/// Station cases for the training loop. Each network validates on its own fold of days and trains on the rest, so together they use all days.
/// A case's first guess comes from a linear fit that did not see its fold, and so has the errors that it will have in use.
/// </summary>
internal sealed class StationTask : ITrainingTask
{
    private const long MostValues = 160_000_000;
    private const int MostValidationCases = 30_000;

    private readonly StationModel _model;
    private readonly DeviceCases _cases;
    private readonly long[][] _training, _validation;
    private readonly int _members;

    public StationTask(StationModel model, TrainingContext context, bool validatesOnMonthEnds)
    {
        (_model, _members, ITrainingData data) = (model, context.Data.Members(0), context.Data);
        (CaseTable table, List<int> cycles) = Gather(context);
        int[] folds = Calendar.FoldsOf(data.Cycles);
        validatesOnMonthEnds = validatesOnMonthEnds && cycles.Select(cycle => data.Cycles[cycle].Day >= 26).Distinct().Count() == 2;
        int[] used = [.. cycles.Select(cycle => folds[cycle]).Distinct().OrderDescending()];
        ILookup<bool, long>[] isHeldOut = [.. Enumerable.Range(0, model.Recipe.Networks).Select(network => Enumerable.Range(0, cycles.Count)
            .ToLookup(row => validatesOnMonthEnds ? data.Cycles[cycles[row]].Day >= 26 : folds[cycles[row]] == used[network % used.Length], row => (long)row))];
        _training = [.. isHeldOut.Select(rows => rows[false].ToArray())];
        int size = Math.Min(isHeldOut.Max(rows => rows[true].Count()), MostValidationCases / model.Shape.Span * (model.Shape.Span > 1 ? 2 : 1) / (model.Shape.MemberVariables > 0 ? 4 : 1) + 1);
        _validation = [.. isHeldOut.Select(rows => rows[true].ToArray()).Select(rows => Enumerable.Range(0, size).Select(i => rows[(int)((long)i * rows.Length / size)]).ToArray())];
        _cases = table.To(model.Parameters.Device);
    }

    public long Samples => _training.Min(rows => rows.Length);

    public Tensor Loss(Random random)
    {
        long[] rows = [.. _training.SelectMany(own => Enumerable.Range(0, _model.Recipe.Batch).Select(_ => own[random.Next(own.Length)]))];
        (Tensor sum, Tensor count) = Sums(rows, random);
        return sum / count.AtLeast(1);
    }

    public Tensor Validate()
    {
        (Tensor sum, Tensor count, Random random) = (zeros(_training.Length, device: _model.Parameters.Device), zeros(_training.Length, device: _model.Parameters.Device), new(0));
        for (int first = 0, step = 4 * _model.Recipe.Batch; first < _validation[0].Length; first += step)
        {
            using DisposeScope scope = NewDisposeScope();
            (Tensor losses, Tensor cases) = Sums([.. _validation.SelectMany(own => own[first..Math.Min(first + step, own.Length)])], random);
            sum.add_(losses);
            count.add_(cases);
        }

        return sum / count.AtLeast(1);
    }

    private (Tensor Sum, Tensor Count) Sums(long[] indices, Random random)
    {
        long[] members = [.. Enumerable.Range(0, _cases.Members is null ? 0 : _members).Select(member => (long)member)];
        random.Shuffle(members);
        Tensor rows = tensor(indices, [_training.Length, indices.Length / _training.Length]).to(_model.Parameters.Device);
        Tensor outputs = _model.Outputs(_cases.Batch(rows, members.Length > _model.Recipe.Members ? tensor(members[.._model.Recipe.Members]).to(rows.device) : null));
        (Tensor picked, Head head, bool isBounded) = (DeviceCases.Pick(_cases.Targets, rows), _model.Head, _model.Features.Scale.Quantity.Lower is not null);
        (Tensor scales, Tensor present) = (picked.select(-1, 2), picked.select(-1, 2).sign());
        return (rows.device_type == DeviceType.CPU && head.Kernel(isBounded) is { } kernel ? FusedLoss.Sum(kernel, outputs, picked, head.LossScales)
            : (head.Loss(head.Parameters(outputs), picked.select(-1, 0), isBounded ? picked.select(-1, 1) : null) * (head is PointHead ? scales.square() : head.LossScales ? scales : present)).sum([1, 2]), present.sum([1, 2]));
    }

    /// <returns>The rows that have an observation, and the cycle of each.</returns>
    private (CaseTable Table, List<int> Cycles) Gather(TrainingContext context)
    {
        (ITrainingData data, InputShape shape) = (context.Data, _model.Shape);
        (int points, int groups, int[] folds) = (data.Domain.Count, data.Leads.Count / shape.Span, Calendar.FoldsOf(data.Cycles));
        long all = (long)data.Cycles.Count * groups * points, capacity = Math.Min(all, MostValues / (shape.Features + shape.Span * (3 + _members * shape.MemberVariables) + (shape.MemberVariables > 0 ? _members : 0) + 4));
        (capacity < all ? context.Setup.Reporter : null)?.Info($"To bound memory, the network trains on a random {(double)capacity / all:P0} of the cases. Its linear first guess uses all.");
        (CaseTable table, List<int> cycles, Random random) = (new(_model.Features, shape, _members, (int)capacity), [], new(context.Setup.Seed));
        (float[][] places, float[] observed) = (_model.Features.Places(data.Domain), new float[shape.Span]);
        (int[] samePoints, int[] sameLeads) = ([.. Enumerable.Range(0, points)], [.. Enumerable.Range(0, data.Leads.Count)]);
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var input = new PredictionInput { Data = data, Cycle = cycle, TrainedPoints = samePoints, TrainedLeads = sameLeads };
            LeadCases[] leads = [.. sameLeads.Select(lead => _model.Features.Read(input, lead, folds[cycle]))];
            for (int at = 0; at < groups * points && table.Rows < capacity; at++)
            {
                (int first, int point, bool isObserved) = (at / points * shape.Span, at % points, false);
                for (int slot = 0; slot < shape.Span; slot++)
                {
                    isObserved |= !float.IsNaN((observed[slot] = data.Truth(cycle, first + slot)[point]) + leads[first + slot].Locations[point]);
                }

                if (isObserved && random.NextDouble() * all < capacity)
                {
                    table.Add(new ReadOnlySpan<LeadCases?>(leads, first, shape.Span), leads[first].Valid, point, point, places[point], observed);
                    cycles.Add(cycle);
                }
            }
        }

        return cycles.Select(cycle => folds[cycle]).Distinct().Skip(1).Any() ? (table, cycles)
            : throw new InputException("The observations all fall within a few days, so none can be held out to validate a network. Give a longer period, or use emos.");
    }
}

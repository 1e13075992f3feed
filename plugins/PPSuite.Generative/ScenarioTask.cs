namespace PPSuite.Generative;

/// <summary>
/// Batches of cycles at a patch of neighbouring stations. The loss sums energy scores: of the whole scenario, of single values, and of the
/// differences between neighbouring leads and stations. The first alone says little about any one of many values, or about their correlation.
/// </summary>
internal sealed class ScenarioTask : ITrainingTask
{
    private const int Members = 6, Patch = 16, CasesInBatch = 768, ValidationBatches = 30;
    private const long MostValues = 60_000_000;
    private readonly ScenarioModel _model;
    private readonly Domain _domain;
    private readonly long[] _training, _validation;

    // On (cycle, station, lead, ...). Targets are the observation and the bound in units of the first guess, and its scale, which is 0 for a gap.
    private readonly Tensor _features, _targets, _basis, _memory;

    public ScenarioTask(ScenarioModel model, TrainingContext context)
    {
        (_model, _domain, ITrainingData data) = (model, context.Data.Domain, context.Data);
        (int stations, int leads, int[] folds) = (_domain.Count, data.Leads.Count, Calendar.FoldsOf(data.Cycles));
        int count = (int)Math.Min(Math.Max(MostValues / ((long)stations * leads * (model.Inputs.Count + 3)), 15), data.Cycles.Count);
        (int[] cycles, List<float> features, List<float> targets) = ([.. Enumerable.Range(0, count).Select(i => (int)((long)i * data.Cycles.Count / count))], [], []);
        foreach (int cycle in cycles)
        {
            ScenarioCases cases = model.Inputs.Read(new() { Data = data, Cycle = cycle, TrainedPoints = Enumerable.Range(0, stations).ToArray(), TrainedLeads = [.. Enumerable.Range(0, leads)] });
            features.AddRange(cases.Features);
            for (int at = 0; at < stations * leads; at++)
            {
                float Standard(float value) => (value - cases.Locations[at]) / cases.Scales[at];
                targets.AddRange(Standard(model.Inputs.Scale.Forward(data.Truth(cycle, at % leads)[at / leads])) is var observed && float.IsNaN(observed) ? [0, -100, 0]
                    : [observed, MathF.Max(Standard(model.Inputs.Scale.Lower), -100), cases.Scales[at] / model.Inputs.Unit]);
            }
        }

        ILookup<bool, long> isHeldOut = cycles.Index().ToLookup(each => folds[each.Item] == Calendar.Folds - 1, each => (long)each.Index);
        (_training, _validation) = ([.. isHeldOut[false]], [.. isHeldOut[true]]);
        (_features, _targets) = (tensor(features.ToArray(), [count, stations, leads, model.Inputs.Count]).to(model.Parameters.Device), tensor(targets.ToArray(), [count, stations, leads, 3]).to(model.Parameters.Device));
        (_basis, _memory) = (NoiseFields.Basis(_domain), NoiseFields.Memory(data.Leads));
    }

    public long Samples => _training.Length;

    public Tensor Loss(Random random) => Loss(_training, random);

    public Tensor Validate()
    {
        (Tensor total, Random random) = (zeros(1, device: _model.Parameters.Device), new(0));
        for (int batch = 0; batch < ValidationBatches; batch++)
        {
            using DisposeScope scope = NewDisposeScope();
            total.add_(Loss(_validation, random));
        }

        return total / ValidationBatches;
    }

    /// <summary>E‖X - y‖ - E‖X - X′‖ / 2 over some axes, with the root mean square of what is observed as the norm.</summary>
    private static Tensor Energy(Tensor misses, Tensor gaps, Tensor present, long[] axes)
    {
        Tensor count = present.sum(axes);
        Tensor Norm(Tensor differences) => (differences.square().sum(axes) / count.AtLeast(1) + 1e-8).sqrt().mean([1], keepdim: true);
        return ((Norm(misses) - Norm(gaps) / 2) * count).sum();
    }

    private Tensor Loss(long[] cycles, Random random)
    {
        (int centre, Device device) = (random.Next(_domain.Count), _model.Parameters.Device);
        double Distance(int other) => Math.Pow(_domain.Latitudes.Span[other] - _domain.Latitudes.Span[centre], 2)
            + Math.Pow(Math.IEEERemainder(_domain.Longitudes.Span[other] - _domain.Longitudes.Span[centre], 360) * double.CosPi(_domain.Latitudes.Span[centre] / 180), 2);

        // Half are the nearest, and half lie anywhere, so that every distance is seen.
        Tensor stations = tensor([.. Enumerable.Range(0, _domain.Count).OrderBy(other => other == centre ? -1 : Distance(other)).Select((other, rank) => (other, Order: rank < Patch / 2 ? -1 : random.Next()))
            .OrderBy(each => each.Order).Take(Patch).Select(each => (long)each.other)]);
        int batch = (int)Math.Clamp(CasesInBatch / (stations.shape[0] * _memory.shape[1]), 2, 256);
        Tensor rows = tensor([.. Enumerable.Range(0, batch).Select(_ => cycles[random.Next(cycles.Length)])]).to(device);
        Tensor Pick(Tensor table) => table.Along(0, rows).Along(1, stations.to(device));
        using var generator = new Generator((ulong)random.Next());
        Tensor noise = NoiseFields.At(NoiseFields.Amplitudes(batch * Members, _memory, generator), _basis.Along(1, stations), _memory, generator).unflatten(0, batch, Members).to(device);
        Tensor[] targets = Pick(_targets).unsqueeze(1).unbind(-1);
        Tensor members = _model.Generate(Pick(_features), stations.to(device) + 1, noise).AtLeast(targets[1]), present = targets[2].sign();
        Tensor misses = (members - targets[0]) * targets[2], gaps = (members - cat([members.narrow(1, 1, Members - 1), members.narrow(1, 0, 1)], 1)) * targets[2];
        static Tensor OfEach(Tensor misses, Tensor gaps, Tensor present) => ((2 * misses.Relu() - misses - gaps.Relu() + gaps / 2) * present).mean([1]).sum();
        Tensor total = Energy(misses, gaps, present, [2, 3]) + OfEach(misses, gaps, present);
        foreach (int axis in Enumerable.Range(2, 2).Where(axis => members.shape[axis] > 1))
        {
            Tensor Side(Tensor values, int first) => values.narrow(axis, first, values.shape[axis] - 1);
            total += OfEach(Side(misses, 1) - Side(misses, 0), Side(gaps, 1) - Side(gaps, 0), Side(present, 1) * Side(present, 0));
        }

        return (total / (4 * present.sum().AtLeast(1))).view(1);
    }
}

namespace PPSuite.Learning;

/// <summary>
/// Station cases for the training loop. Each network validates on its own fold of days and trains on the rest, so
/// together they use all days.
/// </summary>
internal sealed class StationTask : ITrainingTask, IDisposable
{
    private const int MostValidationCases = 30_000;
    private const int BatchesValidatedAtOnce = 4;
    private readonly StationModel _model;
    private readonly TrainingRows _rows;
    private readonly StationGraph? _graph;
    private readonly int _members;

    // The samples of each network.
    private readonly int[][] _training;
    private readonly int[][] _validation;

    // How much each cycle counts. Samples are drawn by it.
    private readonly double[] _weights;
    private readonly bool _countsAllFully;

    public StationTask(StationModel model, TrainingContext context, bool validatesOnMonthEnds)
    {
        ITrainingData data = context.Data;
        _model = model;
        _members = data.Members(0);
        _rows = new(model, context);
        _graph =
            model.Neighbours > 0
                ? new(data.Domain, [.. Enumerable.Range(0, data.Domain.Count)], model.Neighbours)
                : null;
        var validation = new ValidationDays(context, [.. _rows.Cycles.Distinct()], validatesOnMonthEnds);
        if (validation.AreTooFew)
        {
            throw new InputException(
                "The observations all fall within a few days, so none can be held out to validate a network. "
                    + "Give a longer period, or use emos."
            );
        }

        int[] SamplesOf(int network, bool areHeldOut) =>
            [
                .. Enumerable
                    .Range(0, _rows.Cycles.Count)
                    .Where(sample => validation.Holds(_rows.Cycles[sample], network) == areHeldOut),
            ];

        IEnumerable<int> networks = Enumerable.Range(0, model.Recipe.Networks);
        _weights = [.. data.Cycles.Select(context.WeightOf)];
        _countsAllFully = _weights.All(weight => weight >= 1);
        _training = [.. networks.Select(network => SamplesOf(network, areHeldOut: false))];
        int[][] heldOut = [.. networks.Select(network => SamplesOf(network, areHeldOut: true))];
        int most = Math.Max(MostValidationRows(model.Shape) / _rows.RowsInSample, 1);
        int size = Math.Min(heldOut.Max(samples => samples.Length), most);
        _validation = [.. heldOut.Select(samples => Evenly(samples, size))];
    }

    public long Samples => _training.Min(samples => samples.Length);

    private int Networks => _training.Length;

    private Device Device => _model.Parameters.Device;

    private int Batch => _model.Parameters.Memory.Fitted(_model.Recipe.Batch);

    public Tensor Loss(Random random)
    {
        int batch = Batch;
        var samples = new int[Networks * batch];
        for (int at = 0; at < samples.Length; at++)
        {
            samples[at] = Draw(_training[at / batch], random);
        }

        (Tensor sum, Tensor count) = Sums(samples, random);
        return sum / count.AtLeast(1);
    }

    public Tensor Validate()
    {
        Tensor sum = zeros(Networks, device: Device);
        Tensor count = zeros(Networks, device: Device);
        var random = new Random(0);
        int size = _validation[0].Length;
        int step = BatchesValidatedAtOnce * Batch;
        for (int first = 0; first < size; first += step)
        {
            using DisposeScope scope = NewDisposeScope();
            Range part = first..Math.Min(first + step, size);
            (Tensor losses, Tensor cases) = Sums([.. _validation.SelectMany(own => own[part])], random);
            sum.add_(losses);
            count.add_(cases);
        }

        return sum / count.AtLeast(1);
    }

    public void Dispose() => _rows.Dispose();

    /// <summary>Fewer rows are validated where a row holds many leads, or members.</summary>
    private static int MostValidationRows(InputShape shape)
    {
        int rows = MostValidationCases / shape.Span;
        if (shape.Span > 1)
        {
            rows *= 2;
        }

        if (shape.MemberVariables > 0)
        {
            rows /= 4;
        }

        return rows + 1;
    }

    private double WeightOf(int sample) => _weights[_rows.Cycles[sample]];

    /// <summary>Evenly spaced through the samples' summed weight.</summary>
    private int[] Evenly(int[] samples, int count)
    {
        double step = samples.Sum(WeightOf) / count;
        List<int> chosen = [];
        double passed = 0;
        foreach (int sample in samples)
        {
            passed += WeightOf(sample);
            while (chosen.Count < count && chosen.Count * step < passed)
            {
                chosen.Add(sample);
            }
        }

        return [.. chosen];
    }

    private int Draw(int[] samples, Random random)
    {
        while (true)
        {
            int sample = samples[random.Next(samples.Length)];
            if (_countsAllFully || WeightOf(sample) >= 1 || random.NextDouble() < WeightOf(sample))
            {
                return sample;
            }
        }
    }

    /// <summary><paramref name="samples"/> are on (network, sample).</summary>
    private (Tensor Sum, Tensor Count) Sums(int[] samples, Random random)
    {
        int each = _rows.RowsInSample;
        var indices = new long[samples.Length * each];
        for (int at = 0; at < indices.Length; at++)
        {
            indices[at] = (long)samples[at / each] * each + at % each;
        }

        Tensor rows = _rows.Store.Gather(indices).view(Networks, -1, _rows.Layout.Length).to(Device);
        CaseBatch batch = _rows.Layout.Batch(rows, DrawMembers(random));
        Tensor outputs = _model.Outputs(_graph?.AddTo(batch) ?? batch);
        Tensor targets = _rows.Layout.Targets(rows);
        Tensor present = targets.select(-1, Target.Weight).sign();
        return (SumOfLosses(outputs, targets, present), present.sum([1, 2]));
    }

    /// <summary>Null where all members are used.</summary>
    private Tensor? DrawMembers(Random random)
    {
        if (_model.Shape.MemberVariables == 0)
        {
            return null;
        }

        long[] members = [.. Enumerable.Range(0, _members).Select(member => (long)member)];
        random.Shuffle(members);
        int most = _model.Recipe.Members;
        return members.Length > most ? tensor(members[..most]).to(Device) : null;
    }

    private Tensor SumOfLosses(Tensor outputs, Tensor targets, Tensor present)
    {
        Head head = _model.Head;
        bool isBounded = _model.Features.Scale.Quantity.Lower is not null;
        if (outputs.device_type == DeviceType.CPU && head.Kernel(isBounded) is { } kernel)
        {
            return FusedLoss.Sum(kernel, outputs, targets, head.LossScales);
        }

        Tensor? lower = isBounded ? targets.select(-1, Target.Lower) : null;
        Tensor losses = head.Loss(head.Parameters(outputs), targets.select(-1, Target.Observed), lower);
        Tensor scales = targets.select(-1, Target.Weight);
        Tensor weights = head switch
        {
            PointHead => scales.square(),
            { LossScales: true } => scales,
            _ => present,
        };
        return (losses * weights).sum([1, 2]);
    }
}

using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models.Auto;

/// <summary>Each candidate's forecasts of one sample of cases, made by models that did not see those days.</summary>
internal sealed class CrossValidation
{
    private const int MostCases = 150_000;
    private const int FewestCyclesInFold = 6;
    private const int FewestPoints = 20;

    private readonly TrainingContext _context;
    private readonly ITrainingData _data;
    private readonly Fold[] _folds;
    private readonly PointRange _points;

    public CrossValidation(TrainingContext context, AutoPlan plan)
    {
        _context = context;
        _data = context.Data;
        int fieldsInRound = plan.Folds.Length * _data.Leads.Count;
        _points = PointRange.Sample(
            _data.Domain,
            Math.Max(MostCases / (FewestCyclesInFold * fieldsInRound), FewestPoints)
        );
        int heldCycles = Math.Max(MostCases / (fieldsInRound * _points.Count), FewestCyclesInFold);
        _folds =
        [
            .. TrialFolds
                .Of(_data.Cycles, plan.Folds)
                .Select(split => Thinned(split.Training, split.Held, plan.Stride, heldCycles)),
        ];

        (int Cycle, int Lead, int Point)[] cases = [.. Cases()];
        Observed = [.. cases.Select(each => _data.Truth(each.Cycle, each.Lead)[each.Point])];
        Weights = [.. cases.Select(each => _data.Domain.Areas.Span[each.Point])];
        Days = cases.Select(each => _data.Cycles[each.Cycle].Date).Distinct().Count();
    }

    public float[] Observed { get; }

    public float[] Weights { get; }

    public int Days { get; }

    /// <summary>On (case, level).</summary>
    public float[] Quantiles(Candidate candidate)
    {
        string task = $"Trying {candidate.Name}";
        var quantiles = new List<float>(Observed.Length * Blend.Levels.Length);
        foreach ((int index, Fold fold) in _folds.Index())
        {
            _context.Setup.Reporter.Progress(task, (double)index / _folds.Length);
            using BlendPart part = candidate.Train(_context, new SomeCycles(_data, fold.Training));
            foreach (int cycle in fold.Held)
            {
                _context.Cancellation.ThrowIfCancellationRequested();
                AddQuantiles(part, cycle, quantiles);
            }
        }

        _context.Setup.Reporter.Progress(task, 1);
        bool isWhole = quantiles.Count > 0 && quantiles.Count == Observed.Length * Blend.Levels.Length;
        if (!isWhole || !quantiles.TrueForAll(float.IsFinite))
        {
            throw new ArithmeticException("it left some held-out cases without a finite forecast.");
        }

        return [.. quantiles];
    }

    private static Fold Thinned(int[] training, int[] held, int stride, int heldCycles) =>
        new(Samples.AtMost(training, training.Length / stride), Samples.AtMost(held, heldCycles));

    private IEnumerable<(int Cycle, int Lead, int Point)> Cases()
    {
        foreach (int cycle in _folds.SelectMany(fold => fold.Held))
        {
            for (int lead = 0; lead < _data.Leads.Count; lead++)
            {
                foreach (int point in Counted(cycle, lead))
                {
                    yield return (cycle, lead, point);
                }
            }
        }
    }

    private void AddQuantiles(BlendPart part, int cycle, List<float> into)
    {
        var input = new PredictionInput
        {
            Data = _data,
            Cycle = cycle,
            TrainedPoints = Enumerable.Range(0, _data.Domain.Count).ToArray(),
            TrainedLeads = [.. Enumerable.Range(0, _data.Leads.Count)],
            Seed = cycle,
        };
        foreach ((int lead, Forecast forecast) in part.Predict(input).Index())
        {
            float[] all = forecast.QuantilesAt(Blend.Levels);
            foreach (int point in Counted(cycle, lead))
            {
                into.AddRange(all.AsSpan(point * Blend.Levels.Length, Blend.Levels.Length));
            }
        }
    }

    /// <summary>The sampled points that have an observation and half of their members.</summary>
    private IEnumerable<int> Counted(int cycle, int lead) =>
        Enumerable
            .Range(0, _points.Count)
            .Select(i => _points[i])
            .Where(point => !float.IsNaN(_data.Truth(cycle, lead)[point]) && HasHalfOfMembers(cycle, lead, point));

    private bool HasHalfOfMembers(int cycle, int lead, int point)
    {
        int wanting = (_data.Members(0) + 1) / 2;
        for (int member = 0; member < _data.Members(0) && wanting > 0; member++)
        {
            if (!float.IsNaN(_data.Field(cycle, lead, 0, member)[point]))
            {
                wanting--;
            }
        }

        return wanting == 0;
    }

    /// <summary>The cycles to train on, and those to score.</summary>
    private sealed record Fold(int[] Training, int[] Held);

    private sealed class SomeCycles(ITrainingData data, int[] cycles) : DataView(data)
    {
        public override IReadOnlyList<DateTime> Cycles { get; } = [.. cycles.Select(cycle => data.Cycles[cycle])];

        public override ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) =>
            base.Field(cycles[cycle], lead, variable, member);

        public override ReadOnlySpan<float> Truth(int cycle, int lead) => base.Truth(cycles[cycle], lead);
    }
}

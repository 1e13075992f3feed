using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models.Auto;

/// <summary>Held-out cases: what was observed, how much each counts, and its lead and cycle.</summary>
internal sealed record TrialCases(float[] Observed, float[] Weights, int[] Leads, DateTime[] Cycles)
{
    public int Days => Cycles.DistinctBy(cycle => cycle.Date).Count();
}

/// <summary>Each candidate's forecasts of one sample of cases, made by models that did not see those days.</summary>
internal sealed class CrossValidation
{
    private const int MostCases = 100_000;
    private const int MostFields = 10_000;
    private const int FewestCyclesInFold = 6;
    private const int WantedCyclesInFold = 24;
    private const int FewestPoints = 20;

    private readonly TrainingContext _context;
    private readonly ITrainingData _data;
    private readonly (int[] Training, int[] Held)[] _folds;
    private readonly PointRange _points;

    /// <summary>Each fold trains on at most <paramref name="mostCycles"/>. </summary>
    public CrossValidation(TrainingContext context, int[] folds, int mostCycles)
    {
        _context = context;
        _data = context.Data;
        int fieldsInRound = folds.Length * _data.Leads.Count;
        _points = PointRange.Sample(
            _data.Domain,
            Math.Max(MostCases / (WantedCyclesInFold * fieldsInRound), FewestPoints)
        );
        int heldCycles = Math.Max(Math.Min(MostCases / _points.Count, MostFields) / fieldsInRound, FewestCyclesInFold);
        _folds =
        [
            .. TrialFolds
                .Of(_data.Cycles, folds)
                .Select(split => (Samples.AtMost(split.Training, mostCycles), Samples.AtMost(split.Held, heldCycles))),
        ];
        (int Cycle, int Lead, int Point)[] cases = [.. AllCases()];
        Cases = new(
            [.. cases.Select(each => _data.Truth(each.Cycle, each.Lead)[each.Point])],
            [
                .. cases.Select(each =>
                    _data.Domain.Areas.Span[each.Point] * (float)context.WeightOf(_data.Cycles[each.Cycle])
                ),
            ],
            [.. cases.Select(each => each.Lead)],
            [.. cases.Select(each => _data.Cycles[each.Cycle])]
        );
    }

    public TrialCases Cases { get; }

    /// <summary>
    /// The held-out quantiles on (case, level) of each candidate that does not fail. They go through each fold
    /// together, and so share its context and first guess.
    /// </summary>
    public Dictionary<Candidate, float[]> Quantiles(IReadOnlyList<Candidate> candidates, string task)
    {
        Dictionary<Candidate, List<float>> quantiles = candidates.ToDictionary(
            candidate => candidate,
            _ => new List<float>()
        );
        foreach ((int index, (int[] training, int[] held)) in _folds.Index())
        {
            var data = new SomeCycles(_data, training);
            IEnumerable<(int, Candidate)> standing = candidates.Index().Where(each => quantiles.ContainsKey(each.Item));
            foreach ((int turn, Candidate candidate) in standing)
            {
                _context.Setup.Reporter.Progress(task, (index + (double)turn / candidates.Count) / _folds.Length);
                try
                {
                    AddFold(candidate, data, held, quantiles[candidate]);
                }
                catch (Exception error) when (!Errors.IsCancellation(error))
                {
                    candidate.ReportFailure(error, _context.Setup.Reporter);
                    quantiles.Remove(candidate);
                }
            }
        }

        _context.Setup.Reporter.Progress(task, 1);
        return candidates
            .Where(quantiles.ContainsKey)
            .ToDictionary(candidate => candidate, candidate => quantiles[candidate].ToArray());
    }

    private IEnumerable<(int Cycle, int Lead, int Point)> AllCases() =>
        from cycle in _folds.SelectMany(fold => fold.Held)
        from lead in Enumerable.Range(0, _data.Leads.Count)
        from point in Counted(cycle, lead)
        select (cycle, lead, point);

    private void AddFold(Candidate candidate, ITrainingData training, int[] held, List<float> into)
    {
        using BlendPart part = candidate.Train(_context, training, isBrief: true);
        var input = new PredictionInput
        {
            Data = _data,
            Cycle = 0,
            TrainedPoints = Enumerable.Range(0, _data.Domain.Count).ToArray(),
            TrainedLeads = [.. Enumerable.Range(0, _data.Leads.Count)],
        };
        var quantiles = new float[Blend.Levels.Length];
        foreach (int cycle in held)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            foreach ((int lead, Forecast forecast) in part.Predict(input with { Cycle = cycle, Seed = cycle }).Index())
            {
                DistributionForecast distribution = forecast.AsDistribution();
                foreach (int point in Counted(cycle, lead))
                {
                    distribution.Quantiles(Blend.Levels, point, quantiles);
                    into.AddRange(quantiles);
                }
            }
        }

        if (Cases.Observed.Length == 0 || !into.TrueForAll(float.IsFinite))
        {
            throw new ArithmeticException("it left some held-out cases without a finite forecast.");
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
}

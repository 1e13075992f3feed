using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models.Auto;

/// <summary>Held-out cases: what was observed, how much each counts, and its lead, cycle and point.</summary>
internal sealed record TrialCases(float[] Observed, float[] Weights, int[] Leads, DateTime[] Cycles)
{
    public int[] Points { get; init; } = [];

    public int Days => Cycles.DistinctBy(cycle => cycle.Date).Count();
}

/// <summary>Some cases, and each candidate's quantiles of them on (case, level).</summary>
internal sealed record TrialResult(TrialCases Cases, Dictionary<Candidate, float[]> Quantiles);

/// <summary>Each candidate's forecasts of one sample of cases, made by models that did not see those days.</summary>
internal sealed class CrossValidation
{
    private const int MostCases = 100_000;
    private const int MostFields = 10_000;
    private const int FewestCyclesInFold = 6;
    private const int WantedCyclesInFold = 24;
    private const int FewestPoints = 20;

    /// <summary>With fewer stations, none can be spared from training.</summary>
    private const int FewestStationsToHide = 12;

    private readonly bool _hidesStations;
    private readonly (int Cycle, int Lead, int Point, bool IsHidden)[] _cases;
    private readonly TrainingContext _context;
    private readonly ITrainingData _data;
    private readonly (int[] Training, int[] Held)[] _folds;
    private readonly PointRange _points;

    /// <param name="context">The whole training.</param>
    /// <param name="folds">Those to hold out.</param>
    /// <param name="mostCycles">Each fold trains on at most so many.</param>
    /// <param name="triesUnseen">True to keep a fifth of the stations out of each fold's training too.</param>
    public CrossValidation(TrainingContext context, int[] folds, int mostCycles, bool triesUnseen = false)
    {
        _hidesStations = triesUnseen && context.Data.Domain is { IsGrid: false, Count: >= FewestStationsToHide };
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
        _cases = [.. AllCases()];
    }

    public bool HidesStations => _hidesStations;

    /// <summary>
    /// The held-out forecasts of each candidate that does not fail, at stations that it saw and at those that it did
    /// not. The candidates go through each fold together, and so share its context and first guess.
    /// </summary>
    public (TrialResult Seen, TrialResult Unseen) Run(
        IReadOnlyList<Candidate> candidates,
        Trainings trainings,
        string task
    )
    {
        Dictionary<Candidate, List<float>> quantiles = candidates.ToDictionary(
            candidate => candidate,
            _ => new List<float>()
        );
        foreach ((int index, (int[] training, int[] held)) in _folds.Index())
        {
            int[] trained =
            [
                .. Enumerable.Range(0, _data.Domain.Count).Select(point => IsHidden(point, index) ? -1 : point),
            ];
            ITrainingData data = new SomeCycles(_data, training);
            data = _hidesStations ? new SomeStations(data, trained) : data;
            int begun = 0;
            List<float> HeldOutBy(Candidate candidate)
            {
                double share = (Interlocked.Increment(ref begun) - 1.0) / candidates.Count;
                _context.Setup.Reporter.Progress(task, (index + share) / _folds.Length);
                return QuantilesInFold(candidate, data, held, trained);
            }

            Candidate[] standing = [.. candidates.Where(quantiles.ContainsKey)];
            foreach ((Candidate candidate, List<float>? own, Exception? failure) in trainings.Try(standing, HeldOutBy))
            {
                if (failure is null)
                {
                    quantiles[candidate].AddRange(own!);
                }
                else
                {
                    candidate.ReportFailure(failure, _context.Setup.Reporter);
                    quantiles.Remove(candidate);
                }
            }
        }

        _context.Setup.Reporter.Progress(task, 1);
        (Candidate, List<float>)[] sound =
        [
            .. candidates.Where(quantiles.ContainsKey).Select(candidate => (candidate, quantiles[candidate])),
        ];
        return (ResultOf(sound, areHidden: false), ResultOf(sound, areHidden: true));
    }

    private TrialResult ResultOf((Candidate Candidate, List<float> Quantiles)[] all, bool areHidden)
    {
        var own = Array.FindAll(_cases, each => each.IsHidden == areHidden);
        var cases = new TrialCases(
            [.. own.Select(each => _data.Truth(each.Cycle, each.Lead)[each.Point])],
            [
                .. own.Select(each =>
                    _data.Domain.Areas.Span[each.Point] * (float)_context.WeightOf(_data.Cycles[each.Cycle])
                ),
            ],
            [.. own.Select(each => each.Lead)],
            [.. own.Select(each => _data.Cycles[each.Cycle])]
        )
        {
            Points = [.. own.Select(each => each.Point)],
        };
        float[] OfOwnCases(List<float> quantiles) =>
            [.. quantiles.Where((_, at) => _cases[at / Blend.Levels.Length].IsHidden == areHidden)];
        return new(cases, all.ToDictionary(each => each.Candidate, each => OfOwnCases(each.Quantiles)));
    }

    private bool IsHidden(int point, int fold) => _hidesStations && point / _points.Stride % Calendar.Folds == fold;

    private IEnumerable<(int Cycle, int Lead, int Point, bool IsHidden)> AllCases() =>
        from fold in _folds.Index()
        from cycle in fold.Item.Held
        from lead in Enumerable.Range(0, _data.Leads.Count)
        from point in Counted(cycle, lead)
        select (cycle, lead, point, IsHidden(point, fold.Index));

    private List<float> QuantilesInFold(Candidate candidate, ITrainingData training, int[] held, int[] trained)
    {
        List<float> all = [];
        using BlendPart part = candidate.Train(_context, training, isBrief: true);
        var input = new PredictionInput
        {
            Data = _data,
            Cycle = 0,
            TrainedPoints = trained,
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
                    all.AddRange(quantiles);
                }
            }
        }

        if (_cases.All(each => each.IsHidden) || !all.TrueForAll(float.IsFinite))
        {
            throw new ArithmeticException("it left some held-out cases without a finite forecast.");
        }

        return all;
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

using PPSuite.Engine.Alignment;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Verification;

/// <summary>One pass over the fields that all the forecasts have. Its memory does not depend on the period.</summary>
internal sealed class ScoringPass : IDisposable
{
    // Cycles are gathered into at most this many slots of time, which the bootstrap draws from.
    private const int MostSlots = 400;

    private readonly VerifyRequest _request;
    private readonly ScoredForecast[] _compared;
    private readonly ITruth _observed;
    private readonly CancellationToken _cancellation;
    private readonly ForecastSource _first;
    private readonly IGrouping<DateTime, TimeSpan>[] _cycles;
    private readonly Strata _strata;
    private readonly ScoredEvent[] _thresholds;
    private readonly int _slots;
    private readonly int _blocks;
    private readonly int _fanPoint;
    private readonly CaseScorer _scorer;
    private readonly MemberScores?[] _coherences;
    private readonly Shuffles? _shuffles;
    private readonly ModelClimate? _climate;
    private readonly CaseScoreFile? _cases;

    /// <summary>The forecast that stands for the raw ensemble: the one of that name, or else the last.</summary>
    private readonly int _raw;
    private Task _coherenceWork = Task.CompletedTask;

    public ScoringPass(
        VerifyRequest request,
        ScoredForecast[] compared,
        ITruth observed,
        (DateTime Cycle, TimeSpan Lead)[] times,
        CancellationToken cancellation
    )
    {
        _request = request;
        _compared = compared;
        _observed = observed;
        _cancellation = cancellation;
        _first = compared[0].Source;
        _cycles = [.. times.GroupBy(time => time.Cycle, time => time.Lead)];

        _strata = new(compared[^1], observed, times);
        _thresholds = ChooseThresholds();
        _slots = Math.Min(_cycles.Length, MostSlots);
        _blocks = Significance.Blocks(_cycles.DistinctBy(cycle => cycle.Key.Date).Count());
        _fanPoint = request.FanAt is { } asked ? _first.Target.PointCalled(asked) : _strata.BestObserved;

        int raw = Array.FindIndex(compared, each => each.Name == VerifyRequest.Raw);
        _raw = raw >= 0 ? raw : compared.Length - 1;
        _cases = request.CasesPath is { } path
            ? new(path, _first.Domain, [.. compared.Select(each => each.Name)])
            : null;
        _scorer = new(compared, request, _strata, _thresholds, _slots, Math.Max(_blocks, 1)) { Cases = _cases };
        _coherences = [.. compared.Select(CoherenceFor)];
        _shuffles = request.Rules.ScoresShuffles
            ? new(observed, [.. _cycles.Select(cycle => cycle.Key)], _first.Leads[^1], _first.Domain.Count)
            : null;
        Fans = [.. compared.Select(_ => new Fan(NameOf(_fanPoint, _first.Domain), _first.Leads.Length))];
        _climate = request.Rules.Climate is null ? null : new(request.Forecasts, _first.Target, request.Rules.Climate);
    }

    public Fan[] Fans { get; }

    public Scorecard[] Run(IReporter reporter)
    {
        for (int cycle = 0; cycle < _cycles.Length; cycle++)
        {
            AddCycle(cycle);
            reporter.Progress("Verifying", (cycle + 1.0) / _cycles.Length);
        }

        _coherenceWork.Wait(_cancellation);
        _cases?.Commit();
        DateTime[] slotStarts =
        [
            .. _cycles.Index().DistinctBy(cycle => SlotOf(cycle.Index)).Select(cycle => cycle.Item.Key),
        ];
        var maker = new ScorecardMaker(_strata, _thresholds, slotStarts, _blocks, _request.Rules);
        Tally? reference = _request.HasReference ? _scorer.Sums[^1].Tally : null;
        return
        [
            .. _compared.Select(
                (each, index) =>
                    maker.Make(each, _first.Leads, _scorer.Sums[index], reference, _coherences[index]?.Means ?? [])
            ),
        ];
    }

    public void Dispose()
    {
        _climate?.Dispose();
        _cases?.Dispose();
    }

    private static string NameOf(int point, Domain domain) =>
        domain.StationIds?[point] ?? $"{domain.Latitudes.Span[point]:0.##}, {domain.Longitudes.Span[point]:0.##}";

    private ScoredEvent[] ChooseThresholds()
    {
        // A forecast that has only probabilities can be scored at no others, so its own come first.
        ScoredEvent[] filed = _compared
            .OrderBy(each => each.HasValues)
            .Select(each => each.FiledEvents)
            .FirstOrDefault(own => own.Length > 0, []);
        if (_request.Thresholds.Length == 0)
        {
            return filed.Length > 0
                ? filed
                : [.. _strata.UsualThresholds.Select(threshold => new ScoredEvent(threshold))];
        }

        if (_compared[0].IsAngle)
        {
            throw new InputException(
                "A direction has no thresholds. Leave them out, or give them another variable's prefix."
            );
        }

        // A threshold that the files have means their event, on the same side if they have both.
        ScoredEvent Meant(ScoredEvent wanted) =>
            filed
                .Where(each =>
                    each.HasThresholdOf(wanted) && (each.IsBelow || !wanted.IsBelow) && !wanted.IncludesThreshold
                )
                .OrderBy(each => (each.IsBelow, each.IncludesThreshold))
                .FirstOrDefault(wanted) with
            {
                Threshold = wanted.Threshold,
            };

        double[] asked = [.. _request.Thresholds.Select(each => each.Threshold)];
        if (_first.Main.Name?.Variable is { } variable && !asked.All(variable.IsPlausible))
        {
            throw new InputException(
                $"A threshold among {Text.Some(asked)} is no possible {variable.Title}. "
                    + $"Give thresholds in {_first.Main.Quantity.Units}."
            );
        }

        return [.. _request.Thresholds.Select(Meant).Distinct().OrderBy(each => each.Threshold)];
    }

    private MemberScores? CoherenceFor(ScoredForecast scored)
    {
        bool isReference = _request.HasReference && scored == _compared[_raw];
        bool isScored = _request.ScoresCoherence && scored.Form == "members" && !isReference && !scored.IsAngle;
        return isScored ? new(_first.Domain, scored.Size, _first.Leads, _request.Rules.Interval) : null;
    }

    private int SlotOf(int cycle) => cycle * _slots / _cycles.Length;

    private void AddCycle(int cycle)
    {
        // On (lead, forecast).
        List<FanPoint[]> fanPoints = [];
        foreach (TimeSpan lead in _cycles[cycle])
        {
            _cancellation.ThrowIfCancellationRequested();
            fanPoints.Add(AddField(cycle, lead));
        }

        foreach ((int index, Fan fan) in Fans.Index())
        {
            fan.AddCycle([.. fanPoints.Select(points => points[index])]);
        }
    }

    /// <returns>Each forecast's point of the fan chart.</returns>
    private FanPoint[] AddField(int cycleIndex, TimeSpan lead)
    {
        DateTime cycle = _cycles[cycleIndex].Key;
        var truth = new float[_first.Domain.Count];
        _observed.Read(cycle, lead, truth);
        float[][] filed = [.. _compared.Select(each => each.HasValues ? each.Source.Read(cycle, lead) : [])];
        ReportLimits? limits = _observed.LimitsAt(cycle, lead);
        FieldForecast[] forecasts =
        [
            .. _compared.Zip(filed, (each, values) => AsReported(each, values, new(cycle, lead), limits)),
        ];

        var groups = new FieldGroups(
            Lead: Array.IndexOf(_first.Leads, lead),
            Slot: SlotOf(cycleIndex),
            Block: cycleIndex * _blocks / _cycles.Length,
            Season: Strata.SeasonOf(cycle + lead),
            Month: Array.IndexOf(_strata.Months, Strata.MonthOf(cycle)),
            Hour: (cycle + lead).Hour
        );
        _cases?.StartField(cycle, lead);
        _scorer.Add(groups, forecasts, truth, _climate?.Index(cycle, lead, filed[_raw]));
        AddCoherence(cycle, groups.Lead, filed, truth, endsCycle: lead == _cycles[cycleIndex].Last());

        float[][] quantiles =
        [
            .. _compared.Zip(forecasts, (each, forecast) =>
                Fan.Of(MemberSort.Present(forecast.Sorted, _fanPoint, each.Size))
            ),
        ];
        float reference = _request.HasReference ? Fan.MedianOf(quantiles[^1]) : float.NaN;
        return [.. quantiles.Select(own => new FanPoint(cycle, lead, own, truth[_fanPoint], reference))];
    }

    /// <summary>A forecast is held within the limits of the reports, which cannot tell what lies beyond them.</summary>
    private FieldForecast AsReported(ScoredForecast scored, float[] values, FieldTime time, ReportLimits? limits)
    {
        limits?.Hold(values);
        float[]?[] probabilities = scored.Probabilities(time.Cycle!.Value, time.Lead, _thresholds);
        foreach ((float[]? filed, ScoredEvent threshold) in probabilities.Zip(_thresholds))
        {
            limits?.HoldChances(filed, threshold.Boundary);
        }

        return new(scored.HasValues ? scored.Sorted(values) : [], probabilities);
    }

    /// <summary>
    /// The other orders of members that are to be scored. Raw ranks need a reference that has members.
    /// </summary>
    private IEnumerable<(string Suffix, float[] Template)> Templates(DateTime cycle, TimeSpan lead, float[] reference)
    {
        if (_shuffles is not null && _request.HasReference && _compared[_raw].Form == "members")
        {
            yield return (Shuffles.RawRanks, reference);
        }

        if (_shuffles?.ObservedPatterns(cycle, lead, _coherences.Min(each => each?.Members)!.Value) is { } patterns)
        {
            yield return (Shuffles.Schaake, patterns);
        }
    }

    /// <summary>These scores are worked out beside the next field's reading, one field behind.</summary>
    private void AddCoherence(DateTime cycle, int lead, float[][] filed, float[] truth, bool endsCycle)
    {
        if (_coherences.All(each => each is null))
        {
            return;
        }

        (string Suffix, float[] Template)[] templates = [.. Templates(cycle, _first.Leads[lead], filed[_raw])];
        void Add()
        {
            foreach ((MemberScores? scores, float[] values) in _coherences.Zip(filed))
            {
                scores?.AddField(suffix: "", lead, values, truth, endsCycle);
                foreach ((string suffix, float[] template) in templates)
                {
                    scores?.AddField(suffix, lead, _shuffles!.Reorder(values, template), truth, endsCycle);
                }
            }
        }

        _coherenceWork.Wait(_cancellation);
        _coherenceWork = Task.Run(Add, _cancellation);
    }
}

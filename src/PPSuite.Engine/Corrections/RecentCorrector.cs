using System.Numerics.Tensors;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Corrections;

/// <summary>Applies <see cref="RecentErrors"/>.</summary>
internal sealed class RecentCorrector : ICorrector
{
    private readonly RecentIntervals? _intervals;
    private readonly SharedShift? _sharedShift;
    private readonly CorrectionContext _context;
    private readonly RecentRequest _request;
    private readonly TimeSpan[] _leads;
    private readonly WorkingScale _scale;
    private readonly RecentTrust[] _trust;
    private readonly ErrorHistory _history;
    private readonly QualityControl _control = new();
    private readonly Observed _observed;
    private readonly KnownReports _known;
    private readonly EarlierForecasts _earlier;
    private DateTime _lastRemembered;
    private bool _wasInformed;

    /// <summary><paramref name="trained"/> has an entry for each lead of training.</summary>
    public RecentCorrector(CorrectionContext context, RecentRequest request, RecentTrust[] trained)
    {
        ForecastSource source = context.Source;
        _context = context;
        _request = request;
        _leads = context.Leads;
        _scale = WorkingScale.For(source.Quantity);
        _trust = [.. _leads.Select(lead => TrustAt(lead, trained))];
        _history = new(_leads, source.Domain, [.. _trust.Select(each => each.Deviation)], source.Target.Count);
        _observed = Observed.Open(request.Observations with { Control = _control }, source);

        _known = new(_observed, source);

        // A report on a limit does not say how far off the forecast was.
        bool isCensored = _observed.LimitsAt(source.Cycles[0], source.Leads[0]) is not null;
        _intervals = trained[0].FollowsIntervals && !isCensored ? new(_leads, source.Target.Count) : null;
        _sharedShift = trained[0].FollowsSharedShifts && !isCensored ? new(_history) : null;
        _earlier = new(context, request, hasDeviations: _trust[0].FollowsIntervals);
    }

    public IEnumerable<Note> Notes
    {
        get
        {
            yield return new RecentErrorsUsed(_request.CutOff);
            if (RejectedLately() is [_, ..] rejected)
            {
                yield return new ReportsRejected(
                    rejected.Length,
                    [.. rejected.Select(each => $"{each.Station} ({each.Reason})").Distinct()]
                );
            }

            if (_history.Past.Count > 0 && !_wasInformed)
            {
                yield return new NoEarlierErrors(ErrorHistory.Window.Days);
            }
        }
    }

    public double? RecentErrorRatio =>
        _history.Past is [.., var latest] ? _history.RecentErrorRatio(latest.Cycle + _request.CutOff) : null;

    public IEnumerable<UsedReport> ReportsFor(int point)
    {
        if (_history.Past is not [.., var latest])
        {
            yield break;
        }

        DateTime cutOff = latest.Cycle + _request.CutOff;
        IEnumerable<FieldTime> times = _history.Past.SelectMany(
            past => _leads,
            (past, lead) => new FieldTime(past.Cycle, lead)
        );
        int[] points = [point, .. _history.Nearest.ElementAtOrDefault(point) ?? []];
        var values = new float[_history.Points];
        foreach (
            FieldTime time in times
                .Where(each => each.Valid <= cutOff)
                .DistinctBy(each => each.Valid)
                .OrderByDescending(each => each.Valid)
        )
        {
            _observed.ReadAsReported(time.Cycle!.Value, time.Lead, values, cutOff);
            foreach (int each in points.Where(each => !float.IsNaN(values[each])))
            {
                yield return new(each, time.Valid!.Value, values[each]);
            }
        }
    }

    public IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before) =>
        Shifts(input, before).Select(lead => lead.Applied(_scale));

    public IEnumerable<RecentShift> Shifts(PredictionInput input, Forecaster before)
    {
        DateTime cycle = input.Data.Cycles[input.Cycle];
        RememberCyclesBefore(cycle, before);

        // This cycle's medians are filled in as its leads come.
        var medians = new float[_leads.Length][];
        var deviations = new float[_leads.Length][];
        Remember(cycle, medians, deviations);
        float widening = (float)(_intervals?.Factor(_history, cycle + _request.CutOff) ?? 1);
        RecentView recent = _history.At(cycle + _request.CutOff);
        Shift? step = _sharedShift?.At(cycle + _request.CutOff);

        // The errors of one lead inform the others, so none is skipped.
        foreach ((int lead, Forecast forecast) in before(input with { SkippedLeads = [] }).Index())
        {
            (medians[lead], deviations[lead]) = _earlier.Summary(forecast);
            RecentInputs inputs = recent.InputsFor(lead);
            _wasInformed |= inputs.SayAnything;
            (float[] shifts, float[] factors) = _trust[lead]
                .Correction(inputs, forecast.Points, followsJumps: !_scale.Quantity.HasMassAtLower);
            if (step is not null)
            {
                SharedShift.Follow(step, shifts.AsSpan(0, forecast.Points));
            }

            TensorPrimitives.Multiply(factors, widening, factors);
            bool[] isInformed = Array.ConvertAll(inputs.Inputs[(int)RecentInput.TwentyDayMean], mean => mean != 0);
            yield return new(forecast, medians[lead], shifts, factors, isInformed);
        }

        _earlier.Keep(input, new(medians, deviations));
    }

    /// <summary>
    /// The first trained lead that is no nearer to its observations. A shorter one would trust them more than they
    /// deserve, and a lead of zero would take them for its own.
    /// </summary>
    internal static int LeadToTrustAs(TimeSpan sinceCutOff, IReadOnlyList<double> trainedHours)
    {
        int shorter = trainedHours.Count(hours => Durations.OfHours(hours) < sinceCutOff);
        return Math.Min(shorter, trainedHours.Count - 1);
    }

    public void Dispose()
    {
        _observed.Dispose();
        _earlier.Dispose();
    }

    /// <summary>What quality control took out of the reports that the latest cycle would have used.</summary>
    private Rejection[] RejectedLately() =>
        _history.Past is [.., var latest]
            ?
            [
                .. _control.Rejected.Where(each =>
                    each.KnownAt <= latest.Cycle + _request.CutOff && each.Time > latest.Cycle - ErrorHistory.Window
                ),
            ]
            : [];

    /// <summary>The size of errors goes by the lead. How long they last goes by the time since the cut-off.</summary>
    private RecentTrust TrustAt(TimeSpan lead, RecentTrust[] trained)
    {
        IReadOnlyList<double> trainedHours = _context.Model.Manifest.LeadHours;
        RecentTrust Nearest(TimeSpan time) =>
            trained[trainedHours.Index().MinBy(hours => Math.Abs(hours.Item - time.TotalHours)).Index];
        RecentTrust sinceCutOff = trained[LeadToTrustAs(lead - _request.CutOff, trainedHours)];
        return Nearest(lead) with
        {
            Weights = sinceCutOff.Weights,
            Narrowing = sinceCutOff.Narrowing,
            Freshness = sinceCutOff.Freshness,
        };
    }

    private void RememberCyclesBefore(DateTime cycle, Forecaster before)
    {
        // A model that was fitted to an upgraded weather model errs on the earlier one in a way that says nothing of
        // today.
        DateTime? changed = _trust[0].FollowsSharedShifts ? Ageing.Of(_context.Model)?.Changed : null;
        DateTime first =
            changed <= cycle && changed > cycle - ErrorHistory.Window ? changed.Value : cycle - ErrorHistory.Window;
        bool IsWanting(DateTime other) => other > _lastRemembered && other < cycle && other >= first;
        DateTime[] wanting = [.. _earlier.Cycles.Where(IsWanting).TakeLast(_history.Capacity)];
        foreach (DateTime earlier in wanting)
        {
            PastForecast past = _earlier.Of(earlier, before);
            Remember(earlier, past.Medians, past.Deviations);
        }
    }

    private void Remember(DateTime cycle, float[][] medians, float[][] deviations)
    {
        _intervals?.Add(cycle, deviations);
        var settled = new float[]?[_leads.Length];

        float[] ErrorsKnownAt(int lead, DateTime cutOff)
        {
            if (settled[lead] is { } done)
            {
                return done;
            }

            KnownReport reports = _known.At(cycle, _leads[lead], cutOff);
            float[] errors = ErrorsOf(reports, lead, medians[lead]);
            settled[lead] = reports.AreSettled ? errors : null;
            return errors;
        }

        _history.Add(cycle, ErrorsKnownAt);
        _lastRemembered = cycle;
    }

    private float[] ErrorsOf(KnownReport reports, int lead, float[] medians)
    {
        float[] errors = _history.NoErrors();
        RecentTrust trust = _trust[lead];
        for (int point = 0; point < medians.Length; point++)
        {
            float value = reports.Limits?.Expected(point, reports.Values[point], medians[point], trust.Deviation)
                ?? reports.Values[point];
            errors[point] = _scale.Forward(value) - medians[point] - (float)trust.Offset;
        }

        return errors;
    }
}

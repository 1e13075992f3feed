namespace PPSuite.Engine;

/// <summary><c>History</c> has the earlier forecasts; with null, they are looked for among those applied. <c>CutOff</c> is counted from each reference time.</summary>
internal sealed record RecentRequest(ObservationRequest Observations, ForecastRequest? History, TimeSpan CutOff);

/// <summary>Corrects a model's forecasts from its recent errors. It makes the earlier forecasts again, so it stores nothing and any cycle can be redone.</summary>
internal sealed class RecentErrors : IDisposable
{
    private const int Nearest = 8, MostStationsWithNeighbours = 10_000;
    private readonly RecentRequest _request;
    private readonly Predictor _predictor;
    private readonly ForecastSource _past;
    private readonly Observed _observed;
    private readonly ErrorHistory _history;
    private readonly RecentTrust[] _trust, _trustFromCutOff;
    private readonly TimeSpan[] _leads;
    private readonly WorkingScale _scale;
    private DateTime _added;

    public RecentErrors(ApplyRequest apply, ForecastSource source, Predictor predictor, TimeSpan[] leads)
    {
        (_request, _predictor, _leads, _scale, Manifest manifest) = (apply.Recent!, predictor, leads, WorkingScale.For(source.Main.Quantity), apply.Model.Manifest);
        RecentTrust TrustAt(TimeSpan lead) => manifest.Recent![manifest.LeadHours.Index().MinBy(trained => Math.Abs(trained.Item - lead.TotalHours)).Index];
        (_trust, _trustFromCutOff) = ([.. leads.Select(TrustAt)], [.. leads.Select(lead => TrustAt(lead - _request.CutOff))]);
        _history = new(leads, NeighboursOf(source.Domain), [.. _trust.Select(each => each.Deviation)], source.Target.Count);
        _observed = Observed.Open(_request.Observations, source);
        _past = _request.History is { } history ? Applier.Open(apply with { Model = apply.Model.ByOwnNames(), Forecasts = history with { Target = source.Target } }) : source;
    }

    /// <summary>How many cycles had a recent error to go by.</summary>
    public int Informed { get; private set; }

    public static int[][] NeighboursOf(Domain domain) => domain.IsGrid || domain.Count > MostStationsWithNeighbours ? [] : Neighbours.Nearest(domain, Nearest);

    /// <summary>Cycles must come in order.</summary>
    public IEnumerable<Forecast> Correct(DateTime cycle, IEnumerable<Forecast> forecasts)
    {
        foreach (DateTime earlier in _past.Main.Cycles.Where(other => other > _added && other < cycle && other >= cycle - ErrorHistory.Window).TakeLast(_history.Capacity))
        {
            Remember(earlier, [.. _predictor.Predict(_predictor.InputFor(new CycleData(_past, earlier, _leads), 0, 50)).Select(Medians)]);
        }

        (var medians, bool isInformed) = (new float[_leads.Length][], false);
        Remember(cycle, medians);
        Func<int, RecentInputs> at = _history.At(cycle + _request.CutOff);
        foreach ((int lead, Forecast forecast) in forecasts.Index())
        {
            medians[lead] = Medians(forecast);
            RecentInputs inputs = at(lead);
            RecentTrust trust = _trust[lead] with { Weights = _trustFromCutOff[lead].Weights, Narrowing = _trustFromCutOff[lead].Narrowing, Freshness = _trustFromCutOff[lead].Freshness };
            (float[] shifts, float[] factors) = trust.Correction(inputs, forecast.Points, followsJumps: !_scale.Quantity.HasMassAtLower);
            isInformed |= inputs.Inputs.Any(input => input.Any(value => value != 0));
            yield return ShiftedForecast.Of(forecast, _scale, medians[lead], shifts, factors);
        }

        Informed += isInformed ? 1 : 0;
    }

    public void Dispose()
    {
        _observed.Dispose();
        (_request.History is null ? null : _past)?.Dispose();
    }

    private float[] Medians(Forecast forecast) => Array.ConvertAll(forecast.QuantilesAt([0.5]), _scale.Forward);

    private void Remember(DateTime cycle, float[][] medians)
    {
        (var settled, _added) = (new float[]?[_leads.Length], cycle);
        _history.Add(cycle, (lead, cutOff) =>
        {
            if (settled[lead] is { } known)
            {
                return known;
            }

            var errors = new float[_history.Padded];
            _observed.Read(cycle + _leads[lead], errors.AsSpan(0, medians[lead].Length), cutOff);
            for (int point = 0; point < errors.Length; point++)
            {
                errors[point] = point < medians[lead].Length ? _scale.Forward(errors[point]) - medians[lead][point] - (float)_trust[lead].Offset : float.NaN;
            }

            // Just after the valid time, a nearer report may still be to come.
            settled[lead] = cycle + _leads[lead] + _observed.Tolerance <= cutOff ? errors : null;
            return errors;
        });
    }
}

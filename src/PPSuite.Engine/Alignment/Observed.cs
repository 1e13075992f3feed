using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// The observations of a forecast's variable on its points and over its windows: station series, or analyses on a grid.
/// </summary>
internal sealed class Observed : ITruth
{
    private readonly ObservationFiles _files;
    private readonly ObservationRequest _request;
    private readonly ForecastSource _forecasts;
    private readonly ReportedSeries _reported;

    /// <summary>
    /// By the length of the window, which is zero for none. The record is null where nothing gives that.
    /// </summary>
    private readonly Dictionary<TimeSpan, IObservedRecord?> _records = [];

    /// <summary>Of the commonest window that is observed.</summary>
    private readonly IObservedRecord _usual;

    private Observed(ObservationFiles files, ObservationRequest request, ForecastSource forecasts, Measurand[] wanted)
    {
        _files = files;
        _request = request;
        _forecasts = forecasts;
        _reported = new(files, request.Options.Variables);
        foreach (Measurand each in wanted)
        {
            _records[each.Length ?? TimeSpan.Zero] = RecordOf(each);
        }

        _usual = _records.Values.OfType<IObservedRecord>().FirstOrDefault()
            ?? throw NotFound(files, _reported, wanted[0]);
        HasLimits = _records.Values.Any(record => record is StationRecord { HasLimits: true });
    }

    public string Files => Text.Some(_files.Files, 3);

    /// <summary>
    /// True where some reports mean "at least" or "at most" in their own right, and not by a bound of the quantity.
    /// </summary>
    public bool HasLimits { get; }

    public string Units { get; private set; } = "";

    /// <summary>The first and the last time of any report.</summary>
    public DateTime[] Span => field ??= _usual.Span.Any() ? [_usual.Span.Min(), _usual.Span.Max()] : [];

    public bool HasAssumedZone => _files.Reports.HasAssumedZone;

    public IReadOnlyList<string> Paths => _files.Files;

    /// <summary>
    /// Why the files have no observations of a forecast's variable, or null where they have some. The request must
    /// share its files.
    /// </summary>
    public static InputException? Lack(ObservationRequest request, ForecastSource forecasts)
    {
        Measurand[] wanted = Measurand.Of(forecasts);
        ObservationFiles files = OpenFiles(request, wanted);
        var reported = new ReportedSeries(files, request.Options.Variables);
        ReportForm[] forms = [.. wanted.SelectMany(reported.FormsOf)];
        if (forms.Length == 0)
        {
            return NotFound(files, reported, wanted[0]);
        }

        if (forecasts.IsFixedToGrid && !AreAnalyses(forms, reported))
        {
            return new(
                $"{Text.Some(files.Files, 3)} has reports of stations, and the model was trained on analyses. "
                    + "Give analyses on its grid, or train a model on the stations and apply it with --grid."
            );
        }

        return null;
    }

    public static Observed Open(ObservationRequest request, ForecastSource forecasts)
    {
        Measurand[] wanted = Measurand.Of(forecasts);
        ObservationFiles files = OpenFiles(request, wanted);
        try
        {
            return new(files, request, forecasts, wanted);
        }
        catch when (request.Shared is null)
        {
            files.Dispose();
            throw;
        }
    }

    /// <summary>True where anything was observed at that time.</summary>
    public bool Has(DateTime cycle, TimeSpan lead) => RecordKnowing(cycle, lead)?.Has(cycle + lead) ?? false;

    /// <summary>When a point was observed, in order. All points of an analysis have the same times.</summary>
    public IEnumerable<DateTime> TimesAt(int point) => _usual.TimesAt(point);

    public bool Covers(int point) => _usual.Covers(point);

    /// <summary>True where there is a forecast for that time, and anything was observed at it.</summary>
    public bool Verifies(ForecastSource forecasts, DateTime cycle, TimeSpan lead) =>
        forecasts.Has(cycle, lead) && Has(cycle, lead);

    /// <summary>The cycles of which anything was observed.</summary>
    public DateTime[] CyclesOf(ForecastSource forecasts) =>
        [.. forecasts.Cycles.Where(cycle => forecasts.Leads.Any(lead => Verifies(forecasts, cycle, lead)))];

    /// <summary>From when on no later report changes what is known of a time.</summary>
    public DateTime SettledAt(DateTime cycle, TimeSpan lead) =>
        (RecordAt(lead) as StationRecord)?.SettledAt(cycle + lead) ?? cycle + lead;

    /// <summary>On the forecast's scale. With <paramref name="notAfter"/>, later reports are not known yet.</summary>
    public void Read(DateTime cycle, TimeSpan lead, Span<float> into, DateTime? notAfter = null)
    {
        ReadAsReported(cycle, lead, into, notAfter);
        NaturalLimitsAt(cycle, lead, notAfter)?.Hold(into);
        if (_forecasts.HasUsersBounds)
        {
            // A plant draws a little power at rest, and gives a little more than its rating in the cold.
            ReportLimits.Of(into.Length, _forecasts.Main.Quantity.Lower, _forecasts.Main.Quantity.Upper).Hold(into);
        }

        _forecasts.Scale?.At(cycle + lead).Forward(into, into.Length, areObserved: true);
    }

    /// <summary>In the variable's own units, whatever the forecast's scale.</summary>
    public void ReadAsReported(DateTime cycle, TimeSpan lead, Span<float> into, DateTime? notAfter)
    {
        if (RecordKnowing(cycle, lead) is not { } record)
        {
            into.Fill(float.NaN);
            return;
        }

        record.Read(cycle + lead, into, notAfter);
    }

    /// <summary>On the forecast's scale. Null where every report means just what it says.</summary>
    public ReportLimits? LimitsAt(DateTime cycle, TimeSpan lead, DateTime? notAfter = null)
    {
        if (NaturalLimitsAt(cycle, lead, notAfter) is not { } limits)
        {
            return null;
        }

        ModelScale.Rescaling? scale = _forecasts.Scale?.At(cycle + lead);
        scale?.Forward(limits.Floors, limits.Floors.Length, areObserved: false);
        scale?.Forward(limits.Caps, limits.Caps.Length, areObserved: false);
        return limits;
    }

    public InputException NoOverlap(ForecastSource forecasts)
    {
        string valid = Text.Period([
            forecasts.Cycles[0] + forecasts.Leads[0],
            forecasts.Cycles[^1] + forecasts.Leads[^1],
        ]);
        string windows = _records.ContainsKey(TimeSpan.Zero) ? "" : " A window also needs enough reports within it.";
        return new(
            "No forecast has an observation. "
                + $"The forecasts ({forecasts.Files}) are valid {valid} at [{forecasts.Target.Description}]. "
                + $"The observations ({Files}) are of {Text.Period(_usual.Span)} at [{_usual.Where}]. "
                + $"Check the periods, the station ids and the time zone.{windows}",
            new NoOverlapException()
        );
    }

    public void Dispose()
    {
        if (_request.Shared is null)
        {
            _files.Dispose();
        }
    }

    private static bool AreAnalyses(ReportForm[] forms, ReportedSeries reported) =>
        !forms.Any(reported.AreReported) && forms[0].Fields!.Geometries[0] is not StationSet;

    private static ObservationFiles OpenFiles(ObservationRequest request, Measurand[] wanted)
    {
        ReadOptions options = request.Options with
        {
            Variable = wanted.Length == 1 ? wanted[0].Name : wanted[0].Forecast.Quantity.Name,
        };
        string[] names = [.. wanted.SelectMany(each => each.Wanted(options.Variables)).Distinct()];
        return request.Shared?.Observations(request.Files, options, names)
            ?? ObservationFiles.Open(request.Files, options, names);
    }

    private static InputException NotFound(ObservationFiles files, ReportedSeries reported, Measurand wanted)
    {
        if (files.Reports.Count == 0 && files.Fields.Fields.Count > 0)
        {
            return reported.Selector.NotFound(wanted.Name);
        }

        return new(
            $"{Text.Some(files.Files, 3)}: there are no observations of {wanted.Name}. "
                + $"Found: {Text.Some(files.Reports.Seen, 20)}. "
                + $"If one of them is just that, over the same window, pass --column {wanted.Name}=HEADER. "
                + "--sum-window says what the sums of a table cover.",
            new NoOverlapException()
        );
    }

    /// <summary>A record of stations drops its own later reports.</summary>
    private IObservedRecord? RecordKnowing(DateTime cycle, TimeSpan lead) =>
        cycle + lead > _request.Until && _usual is AnalysisRecord ? null : RecordAt(lead);

    /// <summary>A lead that the forecast lacks, as one of a blend may be, has the usual window.</summary>
    private IObservedRecord? RecordAt(TimeSpan lead) =>
        _records.Count > 1 && _forecasts.Windows.TryGetValue(lead, out TimeSpan? length)
            ? _records.GetValueOrDefault(length ?? TimeSpan.Zero)
            : _usual;

    /// <summary>In the variable's own units. Null where every report means just what it says.</summary>
    public ReportLimits? NaturalLimitsAt(DateTime cycle, TimeSpan lead, DateTime? notAfter)
    {
        Quantity quantity = _forecasts.Main.Quantity;
        if (_forecasts is { Scale: not null, HasUsersBounds: false } && quantity.Upper is not null)
        {
            return ReportLimits.Of(_forecasts.Target.Count, quantity.Lower, quantity.Upper);
        }

        return HasLimits ? ((StationRecord)(RecordAt(lead) ?? _usual)).LimitsAt(cycle + lead, notAfter) : null;
    }

    private IObservedRecord? RecordOf(Measurand wanted)
    {
        ReportForm[] forms = _reported.FormsOf(wanted);
        if (forms is not [var best, ..])
        {
            return null;
        }

        string forecastUnits = wanted.Forecast.Quantity.Units;
        bool takesAnyUnits = _forecasts is { HasUsersBounds: true, Predictand.Units: null };
        Units = _reported.UnitsOf(best);
        if (Units != forecastUnits && !takesAnyUnits)
        {
            throw new InputException(
                $"{Files}: {best.Name} is in '{Units}', and the forecast is in '{forecastUnits}'. "
                    + "State the true units with --observation-units."
            );
        }

        if (AreAnalyses(forms, _reported))
        {
            return new AnalysisRecord(wanted, best, _forecasts.Target, _reported.Selector);
        }

        if (_reported.RecipeOf(best.Name) is { } recipe && wanted.Variable is not { IsWindComponent: true })
        {
            _request.Options.Reporter.Info($"The observed {best.Name} is derived from {Text.Some(recipe.Inputs)}.");
        }

        var reported = new StationForms(_reported, wanted, forms);
        if (_forecasts.IsGridded)
        {
            _forecasts.Target = Placed(reported.Stations);
        }

        return new StationRecord((StationSet)_forecasts.Target, wanted, _request, reported);
    }

    /// <summary>The stations that say where they are, which is where a grid can be read.</summary>
    private StationSet Placed(IEnumerable<Station> observed)
    {
        Station[] placed =
        [
            .. observed.Where(station => !double.IsNaN(station.Latitude)).DistinctBy(station => station.Id),
        ];
        if (placed.Length == 0)
        {
            throw new InputException(
                $"The forecasts are on a grid, and the observations ({Files}) do not say where their stations "
                    + "are. Pass --stations with their latitudes and longitudes."
            );
        }

        return new(placed);
    }
}

using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>The observations of a forecast's variable on its points: station series, or analyses on a grid.</summary>
internal sealed class Observed : IDisposable
{
    private static readonly TimeSpan UsualTolerance = TimeSpan.FromMinutes(30);
    private static readonly TimeSpan ToleranceOfSums = TimeSpan.FromMinutes(15);

    private readonly ObservationFiles _files;
    private readonly bool _ownsFiles;
    private readonly ForecastSource _forecasts;
    private readonly ReportedSeries _reported;

    // Stations fill the first of these. Analyses fill the other two.
    private StationRecord? _stations;
    private Dictionary<DateTime, Field[]> _analyses = [];
    private Sampler? _sampler;

    // What a message says of the record: its places, and times that span it.
    private string _where = "";
    private DateTime[] _times = [];

    private Observed(ObservationFiles files, ObservationRequest request, ForecastSource forecasts, string[] names)
    {
        _files = files;
        _ownsFiles = request.Shared is null;
        bool isSum = forecasts.Main.Name?.Variable.Statistic == Statistic.Sum;
        Tolerance = request.Tolerance ?? (isSum ? ToleranceOfSums : UsualTolerance);

        var selector = new FieldSelector(files.Fields, asObservations: true);
        FieldSeries? fields = FieldsOf(names, selector);
        _forecasts = forecasts;
        _reported = new(files.Reports, selector, request.Options.Variables);
        string? column = ColumnOf(names, files, _reported, Variable, request.Options.Variables);
        if (fields is null && column is null)
        {
            throw NotFound(files, selector, names[0]);
        }

        string units = fields?.Quantity.Units
            ?? (files.Reports.Has(column!) ? files.Reports.UnitsOf(column!) : forecasts.Main.Quantity.Units);
        if (units != forecasts.Main.Quantity.Units)
        {
            throw new InputException(
                $"{Files}: {names[0]} is in '{units}', and the forecast is in "
                    + $"'{forecasts.Main.Quantity.Units}'. State the true units with --observation-units."
            );
        }

        if (column is null && fields!.Geometries[0] is not StationSet)
        {
            TakeAnalyses(fields, forecasts.Target, selector);
        }
        else
        {
            TakeStations(fields, column, request, forecasts);
        }
    }

    public string Files => Text.Some(_files.Files, 3);

    public TimeSpan Tolerance { get; }

    /// <summary>
    /// True where some reports mean "at least" or "at most" in their own right, and not by a bound of the quantity.
    /// </summary>
    public bool HasLimits => _stations is { HasLimits: true };

    private StationSeries?[] ByPoint => _stations?.Series ?? [];

    private Variable? Variable => _forecasts.Main.Name?.Variable;

    public IReadOnlyList<string> Paths => _files.Files;

    /// <summary>
    /// Why the files have no observations of a forecast's variable, or null where they have some. The request must
    /// share its files.
    /// </summary>
    public static InputException? Lack(ObservationRequest request, ForecastSource forecasts)
    {
        string[] names = ObservedNames.For(forecasts);
        ObservationFiles files = OpenFiles(request, forecasts, names);
        var selector = new FieldSelector(files.Fields, asObservations: true);
        var reported = new ReportedSeries(files.Reports, selector, request.Options.Variables);
        bool isThere =
            ColumnOf(names, files, reported, forecasts.Main.Name?.Variable, request.Options.Variables) is not null
            || FieldsOf(names, selector) is not null;
        return isThere ? null : NotFound(files, selector, names[0]);
    }

    public static Observed Open(ObservationRequest request, ForecastSource forecasts)
    {
        string[] names = ObservedNames.For(forecasts);
        ObservationFiles files = OpenFiles(request, forecasts, names);
        try
        {
            return new(files, request, forecasts, names);
        }
        catch when (request.Shared is null)
        {
            files.Dispose();
            throw;
        }
    }

    /// <summary>True where anything was observed at that time.</summary>
    public bool Has(DateTime valid)
    {
        if (_sampler is not null)
        {
            return _analyses.ContainsKey(valid);
        }

        return ByPoint.Any(series => series is not null && !float.IsNaN(series.Nearest(valid, Tolerance)));
    }

    /// <summary>When a point was observed, in order. All points of an analysis have the same times.</summary>
    public IEnumerable<DateTime> TimesAt(int point) =>
        _sampler is null ? ByPoint[point]?.Times ?? [] : _analyses.Keys.Order();

    public bool Covers(int point) => _sampler is not null || ByPoint[point] is { Times.Length: > 0 };

    /// <summary>True where there is a forecast for that time, and anything was observed at it.</summary>
    public bool Verifies(ForecastSource forecasts, DateTime cycle, TimeSpan lead) =>
        forecasts.Has(cycle, lead) && Has(cycle + lead);

    /// <summary>The cycles of which anything was observed.</summary>
    public DateTime[] CyclesOf(ForecastSource forecasts) =>
        [.. forecasts.Cycles.Where(cycle => forecasts.Leads.Any(lead => Verifies(forecasts, cycle, lead)))];

    /// <summary>On the forecast's scale. With <paramref name="notAfter"/>, later reports are not known yet.</summary>
    public void Read(DateTime valid, Span<float> into, DateTime? notAfter = null)
    {
        ReadAsReported(valid, into, notAfter);
        NaturalLimitsAt(valid, notAfter)?.Hold(into);
        _forecasts.Scale?.At(valid).Forward(into, into.Length, areObserved: true);
    }

    /// <summary>On the forecast's scale. Null where every report means just what it says.</summary>
    public ReportLimits? LimitsAt(DateTime valid, DateTime? notAfter = null)
    {
        if (NaturalLimitsAt(valid, notAfter) is not { } limits)
        {
            return null;
        }

        ModelScale.Rescaling? scale = _forecasts.Scale?.At(valid);
        scale?.Forward(limits.Floors, limits.Floors.Length, areObserved: false);
        scale?.Forward(limits.Caps, limits.Caps.Length, areObserved: false);
        return limits;
    }

    private ReportLimits? NaturalLimitsAt(DateTime valid, DateTime? notAfter)
    {
        Quantity quantity = _forecasts.Main.Quantity;
        if (_forecasts.Scale is not null && quantity.Upper is not null)
        {
            return ReportLimits.Of(_forecasts.Target.Count, quantity.Lower, quantity.Upper);
        }

        return HasLimits ? _stations!.LimitsAt(valid, Tolerance, notAfter) : null;
    }

    /// <summary>In the variable's own units, whatever the forecast's scale.</summary>
    public void ReadAsReported(DateTime valid, Span<float> into, DateTime? notAfter)
    {
        if (_sampler is not null)
        {
            _sampler.Read(_analyses.GetValueOrDefault(valid, []), null, into);
            return;
        }

        for (int point = 0; point < ByPoint.Length; point++)
        {
            into[point] = ByPoint[point]?.Nearest(valid, Tolerance, notAfter) ?? float.NaN;
        }
    }

    public InputException NoOverlap(ForecastSource forecasts)
    {
        string valid = Text.Period([
            forecasts.Cycles[0] + forecasts.Leads[0],
            forecasts.Cycles[^1] + forecasts.Leads[^1],
        ]);
        return new(
            "No forecast has an observation. "
                + $"The forecasts ({forecasts.Files}) are valid {valid} at [{forecasts.Target.Description}]. "
                + $"The observations ({Files}) are of {Text.Period(_times)} at [{_where}]. "
                + "Check the periods, the station ids and the time zone.",
            new NoOverlapException()
        );
    }

    public void Dispose()
    {
        if (_ownsFiles)
        {
            _files.Dispose();
        }
    }

    private static ObservationFiles OpenFiles(ObservationRequest request, ForecastSource forecasts, string[] names)
    {
        ReadOptions options = request.Options with { Variable = names[0] };
        string[] wanted = [.. names, .. ReportedSeries.Companions(forecasts.Main.Name?.Variable, options.Variables)];
        return request.Shared?.Observations(request.Files, options, wanted)
            ?? ObservationFiles.Open(request.Files, options, wanted);
    }

    private static FieldSeries? FieldsOf(string[] names, FieldSelector selector) =>
        names.Select(name => selector.TrySelect(name)).FirstOrDefault(series => series is not null);

    private static string? ColumnOf(
        string[] names,
        ObservationFiles files,
        ReportedSeries reported,
        Variable? variable,
        VariableTable table
    ) => ObservedNames.ColumnFor(names, files.Reports, table) ?? (reported.CanDerive(variable) ? names[0] : null);

    private static InputException NotFound(ObservationFiles files, FieldSelector selector, string name)
    {
        if (files.Reports.Count == 0 && files.Fields.Fields.Count > 0)
        {
            return selector.NotFound(name);
        }

        return new(
            $"{Text.Some(files.Files, 3)}: there are no observations of {name}. "
                + $"Found: {Text.Some(files.Reports.Seen, 20)}. "
                + $"If one of them is just that, over the same window, pass --column {name}=HEADER. "
                + "--sum-window says what the sums of a table cover.",
            new NoOverlapException()
        );
    }

    private void TakeAnalyses(FieldSeries fields, Geometry target, FieldSelector selector)
    {
        static Field[] OfShortestLead(IEnumerable<Field> atOneTime) =>
            [.. atOneTime.Where(field => field.Time == atOneTime.First().Time)];
        _analyses = ObservedFields.ByValidTime(fields).ToDictionary(time => time.Key, OfShortestLead);
        _sampler = new(target, new() { Interpolation = Interpolation.Bilinear }, selector);
        _where = fields.Geometries[0].Description;
        _times = [.. _analyses.Keys];
    }

    private void TakeStations(FieldSeries? fields, string? column, ObservationRequest request, ForecastSource forecasts)
    {
        List<(Station Station, StationSeries Series)> observed = [];
        if (fields is not null)
        {
            observed.AddRange(ObservedFields.AtStations(fields));
        }

        if (column is not null)
        {
            observed.AddRange(_reported.Of(column));
        }

        var stations = new StationSet([.. observed.Select(each => each.Station)]);
        _where = stations.Description;
        _times = [.. observed.SelectMany(each => each.Series.Times.Take(1).Concat(each.Series.Times.TakeLast(1)))];
        if (forecasts.IsGridded)
        {
            forecasts.Target = Placed(stations);
        }

        _stations = new((StationSet)forecasts.Target, forecasts.Main, request, observed, _reported.LimitsOf(Variable));
    }

    /// <summary>The stations that say where they are, which is where a grid can be read.</summary>
    private StationSet Placed(StationSet observed)
    {
        Station[] placed =
        [
            .. observed.Stations.Where(station => !double.IsNaN(station.Latitude)).DistinctBy(station => station.Id),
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

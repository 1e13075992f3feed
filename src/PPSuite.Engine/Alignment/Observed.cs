using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>The observations of a forecast's variable on its points: station series, or analyses on a grid.</summary>
internal sealed class Observed : IDisposable
{
    private static readonly TimeSpan UsualTolerance = TimeSpan.FromMinutes(30);
    private static readonly TimeSpan ToleranceOfSums = TimeSpan.FromMinutes(15);

    private readonly ObservationFiles _files;
    private readonly ForecastSource _forecasts;
    private readonly ReportedSeries _reported;

    // Station series fill the first of these. Analyses fill the other two.
    private StationSeries?[] _byPoint = [];
    private Dictionary<DateTime, Field[]> _analyses = [];
    private Sampler? _sampler;

    // What the reports state of their own limits, and the caps that their values pile up on.
    private StationSeries?[]? _limits;
    private float[]? _caps;

    // What a message says of the record: its places, and times that span it.
    private string _where = "";
    private DateTime[] _times = [];

    private Observed(ObservationFiles files, ObservationRequest request, ForecastSource forecasts, string[] names)
    {
        _files = files;
        bool isSum = forecasts.Main.Name?.Variable.Statistic == Statistic.Sum;
        Tolerance = request.Tolerance ?? (isSum ? ToleranceOfSums : UsualTolerance);

        var selector = new FieldSelector(files.Fields, asObservations: true);
        FieldSeries? fields = names
            .Select(name => selector.TrySelect(name))
            .FirstOrDefault(series => series is not null);
        _forecasts = forecasts;
        _reported = new(files.Reports, selector, request.Options.Variables);
        string? column = ColumnFor(names, files.Reports, request.Options.Variables)
            ?? (_reported.CanDerive(Variable) ? names[0] : null);
        if (fields is null && column is null)
        {
            throw NotFound(selector, names[0]);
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
    public bool HasLimits => _limits is not null || _caps is not null;

    private Variable? Variable => _forecasts.Main.Name?.Variable;

    public IReadOnlyList<string> Paths => _files.Files;

    public static Observed Open(ObservationRequest request, ForecastSource forecasts)
    {
        string[] names = NamesFor(forecasts);
        ObservationFiles files = ObservationFiles.Open(
            request.Files,
            request.Options with
            {
                Variable = names[0],
            },
            [.. names, .. ReportedSeries.Companions(forecasts.Main.Name?.Variable, request.Options.Variables)]
        );
        try
        {
            return new(files, request, forecasts, names);
        }
        catch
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

        return _byPoint.Any(series => series is not null && !float.IsNaN(series.Nearest(valid, Tolerance)));
    }

    /// <summary>When a point was observed, in order. All points of an analysis have the same times.</summary>
    public IEnumerable<DateTime> TimesAt(int point) =>
        _sampler is null ? _byPoint[point]?.Times ?? [] : _analyses.Keys.Order();

    public bool Covers(int point) => _sampler is not null || _byPoint[point] is { Times.Length: > 0 };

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
        if (!HasLimits)
        {
            return null;
        }
        ReportLimits limits = ReportLimits.Of(_byPoint.Length, floor: null, cap: null);
        _caps?.CopyTo(limits.Caps, 0);
        float[] stated = Variable!.Floor is null ? limits.Caps : limits.Floors;
        for (int point = 0; point < _limits?.Length; point++)
        {
            if (_limits[point]?.Nearest(valid, Tolerance, notAfter) is { } limit and not float.NaN)
            {
                stated[point] = limit;
            }
        }
        return limits;
    }

    /// <summary>A report that has a limit and no value lies on that limit.</summary>
    private void TakeLimits(StationSet target, ObservationRequest request)
    {
        if (Variable is { UsualCaps.Length: > 0 })
        {
            float[] caps = Array.ConvertAll(_byPoint, series =>
                ReportLimits.CapOf(series?.Values ?? [], Variable.UsualCaps)
            );
            _caps = caps.Any(float.IsFinite) ? caps : null;
        }
        foreach (
            IGrouping<int, StationSeries> parts in _reported
                .LimitsOf(Variable)
                .Where(each => each.Series.Times.Length > 0)
                .GroupBy(each => target.IndexOf(each.Station), each => each.Series)
        )
        {
            if (parts.Key < 0 || request.Keeps?.Invoke(target.Stations[parts.Key].Id) == false)
            {
                continue;
            }
            StationSeries limits = Without(
                request.Exclusions,
                target.Stations[parts.Key],
                StationSeries.Join([.. parts])
            );
            StationSeries own = _byPoint[parts.Key] ?? new([], []);
            float[] unreported =
            [
                .. limits.Times.Zip(limits.Values, (time, limit) =>
                    Array.BinarySearch(own.Times, time) < 0 ? limit : float.NaN
                ),
            ];
            _limits ??= new StationSeries?[target.Count];
            _limits[parts.Key] = limits;
            _byPoint[parts.Key] = StationSeries.Join([own, StationSeries.WithoutGaps(limits.Times, unreported)]);
        }
    }

    private void ReadAsReported(DateTime valid, Span<float> into, DateTime? notAfter)
    {
        if (_sampler is not null)
        {
            _sampler.Read(_analyses.GetValueOrDefault(valid, []), null, into);
            return;
        }

        for (int point = 0; point < _byPoint.Length; point++)
        {
            into[point] = _byPoint[point]?.Nearest(valid, Tolerance, notAfter) ?? float.NaN;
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

    public void Dispose() => _files.Dispose();

    /// <summary>
    /// The variable's name, and before it its name with the forecast's own window where that is always the same.
    /// </summary>
    private static string[] NamesFor(ForecastSource forecasts)
    {
        if (forecasts.Main.Name is not { Window: null } name)
        {
            return [forecasts.Main.Quantity.Name];
        }

        TimeSpan?[] windows = [.. forecasts.Windows.Values.Where(window => window != TimeSpan.Zero).Distinct()];
        if (name.Variable.Statistic == Statistic.Sum && windows.Length > 1)
        {
            throw new InputException(
                $"{name} is the sum since the start of the run, which no observation measures. "
                    + $"Name a window, as in --variable {name.Variable.Name}6 or {name.Variable.Name}24."
            );
        }

        return windows is [{ } only] ? [$"{name with { Window = only }}", $"{name}"] : [forecasts.Main.Quantity.Name];
    }

    /// <summary>
    /// The name under which the reports have the variable, or can add it up. Null where they do neither.
    /// </summary>
    private static string? ColumnFor(string[] names, StationReports reports, VariableTable table)
    {
        if (table.Parse(names[0]) is not { Window: not null } windowed)
        {
            return names.FirstOrDefault(reports.Has);
        }

        if (reports.Has(names[0]) || LongerWindows.PartsOf(windowed, reports, table).Length > 0)
        {
            return names[0];
        }

        // Where reports state their windows, one of another length must not stand in.
        bool hasOtherWindows = reports.Columns.Any(column =>
            table.Parse(column.Name) is { Window: not null } other && other.Variable == windowed.Variable
        );
        return hasOtherWindows ? null : names.FirstOrDefault(reports.Has);
    }

    private static StationSeries? SeriesAt(
        Station station,
        StationSeries[] parts,
        FieldSeries forecast,
        QualityControl? control
    )
    {
        if (parts.Length == 0)
        {
            return null;
        }

        StationSeries joined = StationSeries.Join(parts);
        return control?.Check(station.Id, forecast.Quantity, forecast.Name?.Variable, joined) ?? joined;
    }

    private StationSeries Without(IReadOnlyList<Exclusion> exclusions, Station station, StationSeries series)
    {
        string variable = _forecasts.Main.Quantity.Name;
        Exclusion[] own =
        [
            .. exclusions.Where(exclusion => exclusion.Names(station) && (exclusion.Variable ?? variable) == variable),
        ];
        if (own.Length == 0)
        {
            return series;
        }

        int[] kept =
        [
            .. Enumerable
                .Range(0, series.Times.Length)
                .Where(at => !own.Any(exclusion => exclusion.Covers(series.Times[at]))),
        ];
        return new([.. kept.Select(at => series.Times[at])], [.. kept.Select(at => series.Values[at])]);
    }

    private InputException NotFound(FieldSelector selector, string name)
    {
        if (_files.Reports.Count == 0 && _files.Fields.Fields.Count > 0)
        {
            return selector.NotFound(name);
        }

        return new(
            $"{Files}: there are no observations of {name}. Found: {Text.Some(_files.Reports.Seen, 20)}. "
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

        var target = (StationSet)forecasts.Target;
        ILookup<int, StationSeries> byPoint = observed.ToLookup(
            each => target.IndexOf(each.Station),
            each => each.Series
        );
        _byPoint = new StationSeries?[target.Count];
        Parallel.For(0, target.Count, point =>
        {
            Station station = target.Stations[point];
            StationSeries[] parts = [.. byPoint[point].Select(part => Without(request.Exclusions, station, part))];
            StationSeries? series = SeriesAt(station, parts, forecasts.Main, request.Control);
            _byPoint[point] = request.Keeps?.Invoke(station.Id) == false ? null : series;
        });
        TakeLimits(target, request);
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

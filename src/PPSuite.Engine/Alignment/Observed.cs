namespace PPSuite.Engine;

/// <summary>Which observations to read, and how to match and check them.</summary>
internal sealed record ObservationRequest(IReadOnlyList<string> Files, ReadOptions Options)
{
    /// <summary>How far from the valid time a report may be. By default 30 minutes, or 15 for sums.</summary>
    public TimeSpan? Tolerance { get; init; }

    /// <summary>Null where nothing is to be dropped.</summary>
    public QualityControl? Control { get; init; }

    /// <summary>Where it is set, only the stations whose ids pass are observed.</summary>
    public Func<string, bool>? Keeps { get; init; }
}

/// <summary>The cause of an <see cref="InputException"/> that says no forecast has an observation.</summary>
internal sealed class NoOverlapException : Exception;

/// <summary>The observations of a forecast's variable on its points: station series, or analyses on a grid.</summary>
internal sealed class Observed : IDisposable
{
    private readonly ObservationFiles _files;
    private readonly TimeSpan _tolerance;
    private readonly StationSeries?[] _byPoint = [];
    private readonly Dictionary<DateTime, Field[]> _analyses = [];
    private readonly Sampler? _sampler;
    private readonly string _where;

    private Observed(ObservationFiles files, ObservationRequest request, ForecastSource forecasts, string[] names)
    {
        (_files, _tolerance) = (files, request.Tolerance ?? TimeSpan.FromMinutes(forecasts.Main.Name?.Variable.Statistic == Statistic.Sum ? 15 : 30));
        var selector = new FieldSelector(files.Fields, asObservations: true);
        FieldSeries? fields = names.Select(name => selector.TrySelect(name)).FirstOrDefault(series => series is not null);
        (string Name, string Units) column = names.SelectMany(name => files.Reports.Columns.Where(each => each.Name == name)).FirstOrDefault();
        if (fields is null && column.Name is null)
        {
            throw files.Reports.Count == 0 && files.Fields.Fields.Count > 0 ? selector.NotFound(names[0]) : new InputException(
                $"{Files}: there are no observations of {names[0]}. Found: {Text.Some(files.Reports.Seen, 20)}. If one of them is it, pass --column {names[0]}=HEADER.");
        }

        if ((fields?.Quantity.Units ?? column.Units) is var units && units != forecasts.Main.Quantity.Units)
        {
            throw new InputException($"{Files}: {names[0]} is in '{units}', and the forecast is in '{forecasts.Main.Quantity.Units}'. State the true units with --observation-units.");
        }

        if (column.Name is null && fields!.Geometries[0] is not StationSet)
        {
            _analyses = ByValidTime(fields).ToDictionary(time => time.Key, time => time.Where(field => field.Time == time.First().Time).ToArray());
            (_sampler, _where, Times) = (new(forecasts.Target, new() { Interpolation = Interpolation.Bilinear }, selector), fields.Geometries[0].Description, [.. _analyses.Keys]);
            return;
        }

        List<(StationSet Stations, StationSeries[] Series)> sources = [.. (fields?.Geometries ?? []).OfType<StationSet>().Select(set => (set, SeriesOf(fields!, set)))];
        sources.AddRange(column.Name is null ? [] : [(files.Reports.Stations, files.Reports.Series(column.Name))]);
        var all = new StationSet([.. sources.SelectMany(source => source.Stations.Stations)]);
        StationSeries[] series = [.. sources.SelectMany(source => source.Series)];
        (_where, Times) = (all.Description, [.. series.Where(each => each.Times.Length > 0).SelectMany(each => new[] { each.Times[0], each.Times[^1] })]);
        _byPoint = [.. Match(all, series, forecasts, request.Control).Zip(((StationSet)forecasts.Target).Stations, (own, station) => request.Keeps?.Invoke(station.Id) == false ? null : own)];
    }

    public string Files => Text.Some(_files.Files, 3);

    public TimeSpan Tolerance => _tolerance;

    public IReadOnlyList<string> Paths => _files.Files;

    /// <summary>Times that span the record.</summary>
    private DateTime[] Times { get; }

    public static Observed Open(ObservationRequest request, ForecastSource forecasts)
    {
        string[] names = NamesFor(forecasts);
        ObservationFiles files = ObservationFiles.Open(request.Files, request.Options with { Variable = names[0] }, names.Contains);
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

    /// <summary>Station series from fields. Of several fields for one valid time, the shortest lead that has a value gives it.</summary>
    public static StationSeries[] SeriesOf(FieldSeries fields, StationSet stations)
    {
        IGrouping<DateTime, Field>[] times = [.. ByValidTime(fields)];
        (float[] all, float[] read) = (new float[checked(times.Length * stations.Count)], new float[stations.Count]);
        Array.Fill(all, float.NaN);
        foreach ((Field field, int time) in times.SelectMany((group, time) => group.Where(field => field.Geometry == stations).Select(field => (field, time))).OrderBy(each => each.field.Time.Cycle))
        {
            field.Read(0, null, read);
            for (int station = 0; station < read.Length; station++)
            {
                all[station * times.Length + time] = float.IsNaN(read[station]) ? all[station * times.Length + time] : read[station];
            }
        }

        DateTime[] valid = [.. times.Select(time => time.Key)];
        return [.. Enumerable.Range(0, stations.Count).Select(station => StationSeries.WithoutGaps(valid, all.AsSpan(station * valid.Length, valid.Length)))];
    }

    /// <summary>True where anything was observed at that time.</summary>
    public bool Has(DateTime valid) => _sampler is not null ? _analyses.ContainsKey(valid) : _byPoint.Any(series => series is not null && !float.IsNaN(series.Nearest(valid, _tolerance)));

    public bool Covers(int point) => _sampler is not null || _byPoint[point] is { Times.Length: > 0 };

    /// <summary>The cycles of which anything was observed.</summary>
    public DateTime[] CyclesOf(ForecastSource forecasts) => [.. forecasts.Cycles.Where(cycle => forecasts.Leads.Any(lead => forecasts.Has(cycle, lead) && Has(cycle + lead)))];

    /// <summary>With <paramref name="notAfter"/>, later reports are not known yet.</summary>
    public void Read(DateTime valid, Span<float> into, DateTime? notAfter = null)
    {
        _sampler?.Read(_analyses.GetValueOrDefault(valid, []), null, into);
        for (int point = 0; point < _byPoint.Length; point++)
        {
            into[point] = _byPoint[point]?.Nearest(valid, _tolerance, notAfter) ?? float.NaN;
        }
    }

    public InputException NoOverlap(ForecastSource forecasts) => new(
        $"No forecast has an observation. The forecasts ({forecasts.Files}) are valid {Text.Period([forecasts.Cycles[0] + forecasts.Leads[0], forecasts.Cycles[^1] + forecasts.Leads[^1]])} "
        + $"at [{forecasts.Target.Description}]. The observations ({Files}) are of {Text.Period(Times)} at [{_where}]. Check the periods, the station ids and the time zone.", new NoOverlapException());

    public void Dispose() => _files.Dispose();

    public static IEnumerable<IGrouping<DateTime, Field>> ByValidTime(FieldSeries fields) =>
        fields.Fields.Where(field => field.Time.Valid is not null).OrderBy(field => field.Time.Valid).ThenBy(field => field.Time.Lead).GroupBy(field => field.Time.Valid!.Value);

    /// <summary>The variable's name, and its name with the forecast's own window where that is always the same.</summary>
    private static string[] NamesFor(ForecastSource forecasts)
    {
        TimeSpan?[] windows = [.. forecasts.Windows.Values.Where(window => window != TimeSpan.Zero).Distinct()];
        return (forecasts.Main.Name, windows) switch
        {
            ({ Window: null, Variable.Statistic: Statistic.Sum } name, [_, _, ..]) => throw new InputException(
                $"{name} is the sum since the start of the run, which no observation measures. Name a window, as in --variable {name.Variable.Name}6 or {name.Variable.Name}24."),
            ({ Window: null } name, [{ } window]) => [$"{name with { Window = window }}", $"{name}"],
            _ => [forecasts.Main.Quantity.Name],
        };
    }

    private StationSeries?[] Match(StationSet observed, StationSeries[] series, ForecastSource forecasts, QualityControl? control)
    {
        if (forecasts.IsGridded)
        {
            Station[] placed = [.. observed.Stations.Where(station => !double.IsNaN(station.Latitude)).DistinctBy(station => station.Id)];
            forecasts.Target = placed.Length > 0 ? new StationSet(placed) : throw new InputException(
                $"The forecasts are on a grid, and the observations ({Files}) do not say where their stations are. Pass --stations with their latitudes and longitudes.");
        }

        var target = (StationSet)forecasts.Target;
        ILookup<int, StationSeries> byPoint = observed.Stations.Zip(series).ToLookup(pair => target.IndexOf(pair.First), pair => pair.Second);
        return [.. target.Stations.AsParallel().AsOrdered().Select((station, point) => byPoint[point].ToArray() is { Length: > 0 } parts
            ? control?.Check(station.Id, forecasts.Main.Quantity, forecasts.Main.Name?.Variable, StationSeries.Join(parts)) ?? StationSeries.Join(parts)
            : null)];
    }
}

namespace PPSuite.Engine;

/// <summary>A variable and its predictors from some files, on one set of points.</summary>
internal sealed class ForecastSource : IDisposable
{
    private readonly ForecastRequest _request;
    private readonly FieldCatalog _catalog;
    private readonly FieldSelector _selector;
    private readonly Lazy<Domain> _domain;
    private readonly Lazy<Sampler> _sampler;
    private Geometry? _target;

    private ForecastSource(ForecastRequest request, FieldCatalog catalog)
    {
        (_request, _catalog, _selector, _target) = (request, catalog, new(catalog), request.Target);
        Series = [_selector.Select(request.Variable, request.Roles), .. request.Predictors.Select(predictor => _selector.Select(predictor))];
        Cycles = [.. Main.Cycles.Where(cycle => !(cycle < request.From) && !(cycle > request.To))];
        if (Cycles.Length == 0 && Main.Cycles.Length > 0)
        {
            throw new InputException($"{Files}: no cycle lies within the times asked for; the files have {Text.Period(Main.Cycles)}. Change --from and --to.");
        }

        // A field that has no time at all, such as a land mask, is filed under the start of 1970.
        Cycles = Cycles.Length > 0 ? Cycles : [DateTime.UnixEpoch];
        HashSet<DateTime?> chosen = [.. Cycles, null];
        IGrouping<TimeSpan, Field>[] byLead = [.. Main.Fields.Where(field => chosen.Contains(field.Time.Cycle) && (request.Leads?.Contains(field.Time.Lead) ?? true))
            .GroupBy(field => field.Time.Lead).OrderBy(group => group.Key)];
        Leads = byLead.Length > 0 ? [.. byLead.Select(group => group.Key)]
            : throw new InputException($"{Files}: {Main.Quantity.Name} is not there at any of the leads asked for ({Text.Some(request.Leads!.Select(Text.Hours))} h). Check the leads.");
        Windows = byLead.ToDictionary(group => group.Key, group => group.All(field => field.Time.Window == group.First().Time.Window) ? group.First().Time.Window : null);
        (_sampler, _domain) = (new(Prepare), new(Describe));
    }

    public IReadOnlyList<FieldSeries> Series { get; }

    public FieldSeries Main => Series[0];

    public DateTime[] Cycles { get; }

    public TimeSpan[] Leads { get; }

    public IReadOnlyDictionary<TimeSpan, TimeSpan?> Windows { get; }

    public IReadOnlyList<string> Paths => _catalog.Files;

    public string Files => Text.Some(Paths, 3);

    public bool IsGridded => _target is null ? Main.Geometries[0] is not StationSet : _target is not StationSet;

    /// <summary>It may be set until values are first read.</summary>
    public Geometry Target
    {
        get => _target ??= OwnPoints();
        set => _target = _sampler.IsValueCreated ? throw new InvalidOperationException("The points are already in use.") : value;
    }

    public Domain Domain => _domain.Value;

    public static ForecastSource Open(ForecastRequest request)
    {
        FieldCatalog catalog = FieldCatalog.Open(request.Files, request.Options with { Variable = request.Variable });
        try
        {
            return new(request, catalog);
        }
        catch
        {
            catalog.Dispose();
            throw;
        }
    }

    /// <summary>Another form of the variable in the same files, or null where they have none. It lives as long as this does.</summary>
    public ForecastSource? Beside(Role[] roles) => roles.Any(_catalog.Roles.Contains) && _selector.TrySelect(_request.Variable, roles) is { } found && roles.Contains(found.Role)
        ? new(_request with { Roles = roles, Target = Target, From = null, To = null }, _catalog)
        : null;

    /// <summary>A predictor with a single member is shared by all members.</summary>
    public int Members(int variable) => Series[variable].Labels.Length > 1 || variable == 0 ? Main.Labels.Length : 1;

    public bool Has(DateTime cycle, TimeSpan lead) => Main.At(cycle, lead).Count > 0;

    /// <summary>Fills <paramref name="into"/> on (member, point). Members are matched by number, never by position.</summary>
    public void Read(DateTime cycle, TimeSpan lead, int variable, Memory<float> into)
    {
        (IReadOnlyList<Field> fields, Sampler sampler, int points) = (Series[variable].At(cycle, lead), _sampler.Value, Target.Count);
        bool isShared = variable > 0 && (Series[variable].Labels.Length == 1 || Series[variable].Name is { Variable.IsStatic: true });
        void Member(int member) => sampler.Read(fields, isShared ? null : Main.Labels[member], into.Span.Slice(member * points, points));
        if (fields.Count > 0 && fields[0].Geometry.Count > 20_000)
        {
            Parallel.For(0, Members(variable), new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, Member);
            return;
        }

        for (int member = 0; member < Members(variable); member++)
        {
            Member(member);
        }
    }

    public float[] Read(DateTime cycle, TimeSpan lead, int variable = 0)
    {
        float[] values = LargeArrays.Uncleared(checked(Members(variable) * Target.Count));
        Read(cycle, lead, variable, values);
        return values;
    }

    public void Dispose() => _catalog.Dispose();

    private Geometry OwnPoints() => Main.Geometries switch
    {
        [var only] => only,
        var all when all.All(geometry => geometry is StationSet) => new StationSet([.. all.Cast<StationSet>().SelectMany(set => set.Stations).DistinctBy(station => station.Id)]),
        var all => throw new InputException($"{Files}: {Main.Quantity.Name} is on {all.Count} grids: {Text.Some(all.Select(geometry => $"[{geometry.Description}]"), 3)}. "
            + "Choose one with --grid-number N, as `ppsuite inspect` numbers them, or pass --stations."),
    };

    private Sampler Prepare()
    {
        var sampler = new Sampler(Target, Target is StationSet ? _request.Sampling : new() { Interpolation = Interpolation.Bilinear }, _selector);
        if (Target is StationSet { Stations: var stations })
        {
            string[] outside = [.. stations.Where((_, point) => !Main.Geometries.Any(geometry => sampler.Covers(geometry, point))).Select(station => station.Id)];
            string domain = $"{Files} ({Main.Geometries[0].Description})";
            if (outside.Length == stations.Count)
            {
                throw new InputException($"None of the stations ({Text.Some(outside)}) is within {domain}. Check their ids and positions, or pass other --stations.");
            }

            (outside.Length > 0 ? _request.Options.Reporter : null)?.Warn($"{Text.Count(outside.Length, "station")} outside {domain}, and so missing: {Text.Some(outside, 50)}.");
        }

        return sampler;
    }

    private Domain Describe()
    {
        (Geometry target, Geometry source) = (Target, Main.Geometries[0]);
        float[] orography = _sampler.Value.Orography(source), latitudes = new float[target.Count], longitudes = new float[target.Count], areas = new float[target.Count];
        Parallel.For(0, target.Count, point => (latitudes[point], longitudes[point], areas[point]) = ((float)target[point].Latitude, (float)target[point].Longitude, (float)target.Area(point)));
        System.Numerics.Tensors.TensorPrimitives.Divide(areas, areas.Average(), areas);
        float[] elevations = target is StationSet ? new float[target.Count] : orography;
        IReadOnlyList<Station> stations = (target as StationSet)?.Stations ?? [];
        foreach ((int point, Station station) in stations.Index())
        {
            // What the station list leaves out, the forecast file may know.
            Station filed = source is StationSet sites && sites.IndexOf(station) is var index and >= 0 ? sites.Stations[index] : station;
            static float Either(double first, double second) => (float)(double.IsNaN(first) ? second : first);
            (latitudes[point], longitudes[point]) = (Either(station.Latitude, filed.Latitude), Either(station.Longitude, filed.Longitude));
            (elevations[point], orography[point]) = (Either(station.Elevation, filed.Elevation), Either(orography[point], Either(filed.Orography, station.Orography)));
        }

        string[] doubtful = [.. stations.Where((_, point) => Math.Abs(elevations[point] - orography[point]) > 1000).Select(station => station.Id)];
        (doubtful.Length > 0 ? _request.Options.Reporter : null)?.Warn($"More than 1000 m from the model's surface, so check the position and height of: {Text.Some(doubtful)}.");
        return new()
        {
            Latitudes = latitudes,
            Longitudes = longitudes,
            Elevations = elevations,
            Orography = orography,
            Areas = areas,
            StationIds = target is StationSet ? [.. stations.Select(station => station.Id)] : null,
            Rows = target.Rows,
            WrapsInLongitude = target.WrapsInLongitude,
        };
    }
}

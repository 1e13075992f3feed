using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Sources;

/// <summary>A variable and its predictors from some files, on one set of points.</summary>
internal sealed class ForecastSource : IDisposable
{
    // Below this, starting threads costs more than decoding the members.
    private const int PointsWorthThreads = 20_000;

    private readonly ForecastRequest _request;
    private readonly FieldCatalog _catalog;
    private readonly FieldSelector _selector;
    private readonly SourcePoints _points;
    private readonly Lazy<BetweenReader> _between;
    private readonly Lazy<GuessReader> _guess;
    private readonly SourceInputs _inputs;

    /// <summary>True where another source owns the files, and has said what there is to say of them.</summary>
    private readonly bool _isView;
    private string? _pointsKey;

    private ForecastSource(ForecastRequest request, FieldCatalog catalog, ForecastSource? owner = null)
    {
        _request = request;
        _catalog = catalog;
        _selector = request.Shared?.Selector(catalog) ?? new(catalog);
        _isView = owner is not null;
        Predictand = request.Guessed(_selector, request.Variable, request.Roles);
        _inputs = owner?._inputs ?? SourceInputs.Select(request, _selector, Predictand);
        Series = [.. _inputs.All.Take(1 + request.Predictors.Count).Select(input => input.Series)];
        _points = new(request, Main, _selector, Files) { IsQuiet = _isView };
        _between = new(() => new(Domain, _points.Sampler.Read));
        _guess = new(() => new(this, ReadInputsOfGuess));
        (Cycles, Leads, Windows) = SourceTimes.Choose(request, Main, Paths);
        Scale = ScaleOf(request.Scale);
    }

    public IReadOnlyList<FieldSeries> Series { get; }

    public FieldSeries Main => Series[0];

    /// <summary>True for a mean that was asked for by the name of a variable of the table, such as t2m.</summary>
    public bool IsMeanUnderNameOfInstants =>
        Main.MeanWindow is not null && _request.Options.Variables.Parse(_request.Variable) is not null;

    /// <summary>Null where the files have the variable itself.</summary>
    public Predictand? Predictand { get; }

    /// <summary>
    /// True for a predictand that is not in the table of variables, so that the user has set its bounds.
    /// </summary>
    public bool HasUsersBounds => Predictand is not null && Main.Name is null;

    public Lagging? Lag => _inputs.Lag;

    /// <summary>The leads that the weather model does not have itself.</summary>
    public TimeSpan[] LeadsBetween => [.. Main.Fields.OfType<BetweenField>().Select(each => each.Time.Lead).Distinct()];

    /// <summary>Null where the variable is read as it is.</summary>
    public ModelScale? Scale { get; private set; }

    /// <summary>Of the values that are read.</summary>
    public Quantity Quantity => Scale?.Quantity ?? Main.Quantity;

    /// <summary>Those of the variable, its predictors, and then those of any first guess.</summary>
    public Quantity[] Quantities => [Quantity, .. _inputs.All.Skip(1).Select(input => input.Series.Quantity)];

    /// <summary>True where what is read may be another model's too, and so must not be reused.</summary>
    public bool IsShared => _request is { Shared: not null, SharesValues: true } && !_isView;

    public DateTime[] Cycles { get; }

    public TimeSpan[] Leads { get; }

    public IReadOnlyDictionary<TimeSpan, TimeSpan?> Windows { get; }

    public IReadOnlyList<string> Paths => _catalog.Files;

    public string Files => Text.Some(Paths, 3);

    public bool IsGridded => _points.IsGridded;

    public bool IsFixedToGrid => _points.IsFixedToGrid;

    /// <summary>It may be set until values are first read.</summary>
    public Geometry Target
    {
        get => _points.Target;
        set => _points.Target = value;
    }

    public Domain Domain => _points.Domain;

    public bool IsOnTerrain => _request.Terrain is not null;

    public static ForecastSource Open(ForecastRequest request)
    {
        if (request.Shared is { } shared)
        {
            return new(request, shared.Catalog(request));
        }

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

    /// <summary>
    /// Another form of the variable in the same files, or null where they have none. It lives as long as this does.
    /// </summary>
    public ForecastSource? Beside(Role[] roles)
    {
        if (!roles.Any(_catalog.Roles.Contains))
        {
            return null;
        }

        FieldSeries? found = _selector.TrySelect(_request.Variable, roles);
        if (found is null || !roles.Contains(found.Role))
        {
            return null;
        }

        return new(_request with { Roles = roles, Target = Target, From = null, To = null }, _catalog);
    }

    /// <summary>A predictor with a single member is shared by all members.</summary>
    public int Members(int variable) =>
        _inputs.All[variable].Series.Labels.Length > 1 || variable == 0 ? Main.Labels.Length : 1;

    public bool Has(DateTime cycle, TimeSpan lead) => Main.At(cycle, lead).Count > 0;

    /// <summary>
    /// Fills <paramref name="into"/> on (member, point). Members are matched by number, never by position.
    /// </summary>
    public void Read(DateTime cycle, TimeSpan lead, int variable, Memory<float> into)
    {
        if (variable == 0 && Predictand is not null)
        {
            Guess(cycle, lead, into.Span);
        }
        else if (IsShared && _request.Shared!.Holds(into.Length))
        {
            ReadShared(cycle, lead, variable).CopyTo(into);
        }
        else
        {
            Decode(cycle, lead, variable, into);
        }

        if (variable == 0)
        {
            Scale?.At(cycle + lead).Forward(into.Span, Target.Count, areObserved: false);
        }
    }

    /// <summary>From now on the variable is read on its usual scale for training, if it has one.</summary>
    public ScaleKind? UseUsualScale()
    {
        ScaleKind? usual = ModelScale.UsualFor(this);
        Scale = ScaleOf(usual);
        return usual;
    }

    private ModelScale? ScaleOf(ScaleKind? kind) => kind is null ? null : new(kind.Value, this);

    private void Guess(DateTime cycle, TimeSpan lead, Span<float> into)
    {
        if (Predictand!.Guess is null || !Has(cycle, lead))
        {
            into.Fill(float.NaN);
            return;
        }

        _guess.Value.Read(cycle, lead, into);
    }

    private float[][] ReadInputsOfGuess(DateTime cycle, TimeSpan lead) =>
        [
            .. Enumerable
                .Range(Series.Count, _inputs.All.Length - Series.Count)
                .Select(input => Read(cycle, lead, input)),
        ];

    private float[] ReadShared(DateTime cycle, TimeSpan lead, int variable)
    {
        _pointsKey ??=
            $"{Target.Description} {_request.Sampling} {Lag} {_request.Every} {_request.Terrain?.Name} "
            + $"{Main.Labels[0]}";
        var key = new FieldKey(_catalog, _inputs.All[variable].Selector, cycle, lead, Members(variable), _pointsKey);
        return _request.Shared!.Values(key, checked(Members(variable) * Target.Count), into =>
            Decode(cycle, lead, variable, into)
        );
    }

    private void Decode(DateTime cycle, TimeSpan lead, int variable, Memory<float> into)
    {
        FieldSeries series = _inputs.All[variable].Series;
        IReadOnlyList<Field> fields = series.At(cycle, lead);
        Sampler sampler = _points.Sampler;
        int points = Target.Count;
        bool isShared = variable > 0 && (series.Labels.Length == 1 || series.Name is { Variable.IsStatic: true });

        void ReadMember(int member)
        {
            double? label = isShared ? null : Main.Labels[member];
            Span<float> own = into.Span.Slice(member * points, points);
            if (fields is [BetweenField between])
            {
                between.Fill(_between.Value, label, own);
            }
            else
            {
                sampler.Read(fields, label, own);
            }
        }

        if (fields.Count > 0 && fields[0].Geometry.Count > PointsWorthThreads)
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
            Parallel.For(0, Members(variable), options, ReadMember);
            return;
        }

        for (int member = 0; member < Members(variable); member++)
        {
            ReadMember(member);
        }
    }

    public float[] Read(DateTime cycle, TimeSpan lead, int variable = 0)
    {
        if (IsShared && (variable > 0 || (Scale is null && Predictand is null)))
        {
            return ReadShared(cycle, lead, variable);
        }

        float[] values = LargeArrays.Uncleared(checked(Members(variable) * Target.Count));
        Read(cycle, lead, variable, values);
        return values;
    }

    /// <summary>The same forecasts at stations, or null where they reach none. It lives as long as this does.</summary>
    /// <param name="stations">Where to read.</param>
    /// <param name="asTerrain">True to take them there as they are taken to this source's terrain, if it has
    /// one.</param>
    public ForecastSource? At(StationSet stations, bool asTerrain = false)
    {
        Terrain? sites =
            asTerrain && _request.Terrain is { } terrain
                ? new(terrain.Name, stations, [.. stations.Stations.Select(station => (float)station.Elevation)], [])
                : null;
        var view = new ForecastSource(_request with { Target = stations, Terrain = sites }, _catalog, owner: this);
        return Enumerable.Range(0, stations.Count).Any(view._points.Covers) ? view : null;
    }

    /// <summary>The same forecasts on a grid, or on the files' own. It lives as long as this does.</summary>
    public ForecastSource WithoutTerrain(Geometry? grid) =>
        new(_request with { Target = grid, Terrain = null }, _catalog, owner: this);

    public void Dispose()
    {
        if (!_isView && _request.Shared is null)
        {
            _catalog.Dispose();
        }
    }
}

using PPSuite.Engine.Alignment;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Metar;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Verification;

/// <summary>
/// Sets up the scoring of a product's derived variables, events and regions. The formulas are applied to the
/// observations. A forecast is scored as it was filed, or else the formulas are applied to its members too.
/// </summary>
internal sealed class DerivedScoring : IDisposable
{
    /// <summary>
    /// Present weather is that of an instant, so it verifies a type of precipitation only for amounts as short as this.
    /// </summary>
    private static readonly TimeSpan LongestWindowOfPresentWeather = TimeSpan.FromHours(1);

    private readonly VerifyRequest _request;
    private readonly ProductSpec _product;
    private readonly PluginCatalog _plugins;
    private readonly IReporter _reporter;
    private readonly CancellationToken _cancellation;
    private readonly string[] _inputs;
    private readonly Dictionary<string, Observed> _observed = [];
    private readonly Geometry _points;
    private readonly DerivedObservations _truth;
    private readonly bool _isOfShortAmounts;

    /// <summary>Scratch files, by the files that they were derived from.</summary>
    private readonly Dictionary<IReadOnlyList<string>, string> _derived = [];

    /// <summary>
    /// The request must share its files. Its variables are those that are asked for besides the product's.
    /// </summary>
    public DerivedScoring(
        VerifyRequest request,
        ProductSpec product,
        PluginCatalog plugins,
        IReporter reporter,
        CancellationToken cancellation
    )
    {
        _request = request;
        _product = product;
        _plugins = plugins;
        _reporter = reporter;
        _cancellation = cancellation;
        string[] own = [.. product.Derived.Concat(product.Events).Select(formula => formula.Name)];
        string[] plain =
        [
            .. request.Forecasts.Variables.Except([.. own, ""]).Select(name => VariableNames.NameOf(name, Table)),
        ];
        Names = product.Regions is null ? own : [.. plain, .. own];
        _inputs = InputsOf(own, plain);

        var sources = new FormulaSources(request.Forecasts with { Target = null }, _inputs);
        bool isOnRegions = IsOnRegions(sources.All[0]);
        Geometry? points = request.Forecasts.Target ?? (isOnRegions ? ObservedPoints() : null);
        foreach (ForecastSource source in sources.All)
        {
            source.Target = points ?? source.Target;
            if (Observed.Lack(request.Observations, source) is null)
            {
                _observed[source.Quantity.Name] = Observed.Open(request.Observations, source);
                points = source.Target;
            }
        }

        _points = points ?? sources.All[0].Target;
        ForecastSource[] observed = Array.FindAll(sources.All, source => _observed.ContainsKey(source.Quantity.Name));
        Domain domain =
            isOnRegions || observed.Length == 0 ? DomainMaker.WithoutOrography(_points) : observed[0].Domain;
        Layout input = sources.LayoutOf(observed, _points, domain, members: [0]);
        _truth = new(input with { LeftOut = [.. _inputs.Except(_observed.Keys)] }, _observed, NewStep());
        _isOfShortAmounts = sources.All.Any(source =>
            source.Main.Name is { Variable.Name: "tp" }
            && source.Windows.Values.All(length => length <= LongestWindowOfPresentWeather)
        );
        reporter.Info(
            $"{Text.Some(Names)}: the formulas are applied to the observations at [{_points.Description}], "
                + "at the forecast's leads."
        );
    }

    /// <summary>The variables that it scores. With regions these are all.</summary>
    public string[] Names { get; }

    /// <summary>What one of the points that are scored is called.</summary>
    public string Place => _product.Regions is null ? "station" : "region";

    private VariableTable Table => _request.Forecasts.Options.Variables;

    public VerifyRequest RequestFor(string name)
    {
        IReadOnlyList<string> FilesWithIt(IReadOnlyList<string> files) =>
            files.Count == 0 || IsFiled(files, name) ? files : [DerivedFrom(files)];

        return _request with
        {
            Forecasts = _request.Forecasts with
            {
                Variable = name,
                Files = FilesWithIt(_request.Forecasts.Files),
                Target = _truth.Layout.Target,
            },
            Reference = _request.AgainstClimate.Count > 0 ? [] : FilesWithIt(_request.Reference),
            AgainstClimate = _request.AgainstClimate.Count > 0 ? [name] : [],
            Truth = forecast => TruthOf(name, forecast),
        };
    }

    public void Dispose()
    {
        foreach (string path in _derived.Values)
        {
            File.Delete(path);
        }
    }

    private DeriveStep NewStep() => new(_product, _request.Forecasts.Options, _plugins);

    /// <summary>
    /// The variables of the files that the formulas need. What a named formula can make is left to it, as the
    /// observations need that.
    /// </summary>
    private string[] InputsOf(string[] own, string[] plain)
    {
        ForecastRequest forecasts = _request.Forecasts;
        string[] filed =
        [
            .. forecasts
                .Shared!.Catalog(forecasts)
                .Fields.DistinctBy(field => (field.Type, field.Time.Window))
                .Select(FieldSelector.NameOf),
        ];
        string? InFiles(string text) =>
            DerivedVariables.NameAmong(plain, text, Table, takesAnyWindow: true)
            ?? DerivedVariables.NameAmong(filed, text, Table, takesAnyWindow: true)
            ?? (Table.Parse(text) is { } known && FormulaSources.Has(forecasts, text) ? $"{known}" : null);

        var book = new FormulaBook(_product.Formulas, _plugins);
        bool CanBeMade(string text) =>
            book.Formula(text) is { } named
                ? new FormulaInputs(InFiles, book).Add(named).Lacking.Count == 0
                : own.Contains(text);
        var inputs = new FormulaInputs(text => CanBeMade(text) ? null : InFiles(text), book);
        foreach (FormulaText formula in _product.Derived.Concat(_product.Events))
        {
            inputs.Add(formula);
        }

        string[] names = [.. (_product.Regions is null ? [] : plain).Union(inputs.Needed).Union(inputs.Optional)];
        string? lacking = inputs
            .Lacking.Except(own)
            .Concat(names.Where(name => !FormulaSources.Has(forecasts, name)))
            .FirstOrDefault();
        if (lacking is not null || names.Length == 0)
        {
            throw new InputException(
                $"{Text.Some(forecasts.Files, 3)}: the formulas need {lacking ?? "a variable"}, "
                    + $"and the files have {Text.Some(filed.Distinct(), 20)}. "
                    + "Give the files that the product's variables are in."
            );
        }

        return names;
    }

    private bool IsOnRegions(ForecastSource source) =>
        _product.Regions is { } file
        && source.Main.Geometries[0] is StationSet places
        && file.Read(_request.Forecasts.Silently().Options).Regions.All(region => places.Find(region.Name) is not null);

    /// <summary>For a product that has only regions, and so does not say what points they were made from.</summary>
    private Geometry ObservedPoints()
    {
        ObservationRequest request = _request.Observations;
        ObservationFiles files = request.Shared!.Observations(request.Files, request.Again().Options, _inputs);
        return files.Fields.Geometries is [var first, ..] ? first : files.Reports.Stations;
    }

    private bool IsFiled(IReadOnlyList<string> files, string name)
    {
        ForecastRequest request = _request.Forecasts with
        {
            Files = files,
            Variable = name,
            Target = null,
            From = null,
            To = null,
        };
        return FormulaSources.Has(request, name)
            && (
                _product.Regions is null
                || IsOnRegions(ForecastSource.Open(request with { Roles = ScoredForecast.Forms }))
            );
    }

    private ITruth TruthOf(string name, ForecastSource forecast)
    {
        // Quality control would take a long dry spell for a stuck sensor.
        ObservationRequest asReported = _request.Observations with { Control = null };
        if (name == PresentWeather.Name && _isOfShortAmounts && Observed.Lack(asReported, forecast) is null)
        {
            _reporter.Info($"{name} is scored against the present weather that was reported.");
            return Observed.Open(asReported, forecast);
        }

        if (_truth.Layout.LeftOut.Contains(name))
        {
            throw new InputException(
                $"{Text.Some(_request.Observations.Files, 3)}: {name} needs observations of "
                    + $"{Text.Some(_inputs.Except(_observed.Keys))}. Add them.",
                new NoOverlapException()
            );
        }

        return _truth.TruthOf(name, forecast);
    }

    /// <summary>
    /// Applies the formulas to the members in some files, at the observed points, and writes a scratch file.
    /// </summary>
    private string DerivedFrom(IReadOnlyList<string> files)
    {
        if (_derived.TryGetValue(files, out string? done))
        {
            return done;
        }

        var sources = new FormulaSources(_request.Forecasts with { Files = files, Target = _points }, _inputs);
        if (
            sources.All.Length == 0
            || sources.All.Any(source =>
                source.Main.Role != Role.Member || !source.Main.Labels.SequenceEqual(sources.All[0].Main.Labels)
            )
        )
        {
            throw new InputException(
                $"{Text.Some(files, 3)} has neither all of {Text.Some(Names)}, "
                    + $"nor the same members of {Text.Some(_inputs)} to derive them from. "
                    + "Make it with those formulas, or with --members."
            );
        }

        ProductSpec product = _product with
        {
            Path = _derived[files] = Scratch.NewPath() + ".nc",
            Members = ProductSpec.AsInput,
        };
        Layout layout = sources.LayoutOf(sources.All, _points, sources.All[0].Domain, sources.All[0].Main.Labels);
        using var sink = new Branch(
            [NewStep(), new SummaryStep(product, _request.Forecasts)],
            new ProductSink(product)
        );
        sink.Plan(layout);
        sink.Open();
        foreach (DateTime cycle in layout.Cycles)
        {
            _cancellation.ThrowIfCancellationRequested();
            Array.ForEach(layout.Leads, lead => sink.Take(MembersAt(sources, cycle, lead)));
        }

        Array.ForEach(new NoteText(sink.Notes, layout.ModelledNames).Warnings, _reporter.Warn);
        sink.Finish([]);
        sink.Commit();
        return product.Path;
    }

    /// <summary>They are held within the limits of the reports, which cannot tell what lies beyond.</summary>
    private Slice MembersAt(FormulaSources sources, DateTime cycle, TimeSpan lead)
    {
        Dictionary<string, float[]> members = [];
        foreach (ForecastSource source in sources.All.Where(each => each.Has(cycle, lead)))
        {
            float[] values = members[source.Quantity.Name] = [.. source.Read(cycle, lead)];
            _observed.GetValueOrDefault(source.Quantity.Name)?.LimitsAt(cycle, lead)?.Hold(values);
        }

        return new(cycle, lead) { Members = members };
    }
}

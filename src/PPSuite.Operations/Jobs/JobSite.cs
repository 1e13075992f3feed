using PPSuite.Engine.Alignment;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>All that a job for one pipeline works with.</summary>
internal sealed record JobSite(Suite Suite, Pipeline Pipeline, Ledger Ledger, PluginCatalog Plugins, IReporter Reporter)
{
    public BadFiles BadFiles => new(Pipeline, Ledger) { OnFound = Reporter.Warn };

    public SourceSite[] Sources => field ??= [.. Pipeline.Sources.Select(source => new SourceSite(this, source))];

    /// <summary>The archive of the first source.</summary>
    public ForecastArchive Forecasts => Sources[0].Archive;

    public ObservationArchive Observations { get; } = new(Suite, Pipeline, Ledger) { OnBadFile = Reporter.Warn };

    public IssuedRecord Issued { get; } = new(Suite, Pipeline);

    public Registry Registry { get; } = new(Suite, Pipeline, Ledger);

    public static JobSite For(JobOrder order, IReporter reporter, TimeProvider time)
    {
        Suite suite = SuiteReader.Parse(order.SuitePath!, order.SuiteSource!) with { Time = time };
        suite = order.Elsewhere is { } place ? suite.MovedTo(place) : suite;
        return new(suite, suite.Choose(order.Pipeline)[0], new(suite), Catalogs.Beside(order.Plugins), reporter);
    }

    /// <summary>
    /// The model of a method that needs no training. With nothing learned there are no weights, so the first source
    /// serves as far as it reaches, and then the next.
    /// </summary>
    public ModelFile Untrained(string method, ForecastRequest forecasts)
    {
        if (Pipeline.RawVariables.Length == 0)
        {
            throw new InputException($"{Pipeline.Variable} has no raw forecast, so {method} cannot serve it.");
        }

        forecasts = forecasts with
        {
            Variable = string.Join(',', Pipeline.RawVariables),
            Predictands = [],
            Capacities = new Dictionary<string, CapacityTable>(),
            Every = Pipeline.Every,
            Predictors = method == Pipeline.Method ? forecasts.Predictors : [],
            Sources = [.. SourcesThatAdd(forecasts.Sources)],
            From = forecasts.Sources.Count > 0 ? null : forecasts.From,
        };
        var request = new TrainRequest(method, forecasts, Observations: null)
        {
            Settings = method == Pipeline.Method ? Pipeline.Options : new Dictionary<string, string>(),
            Device = Suite.Device,
            TakesSourcesInTurn = true,
        };
        return new Trainer(Plugins, new WarningsOnly(Reporter), default).Train(request);
    }

    public ModelFile Load(int id, bool forArchive)
    {
        ModelFile model = ModelFile.Load(Registry.PathOf(id));
        return forArchive ? model.ByOwnNames() : model;
    }

    /// <summary>The forecast of some archived cycles, as a model would issue it.</summary>
    public ForecastOrder OrderFromArchive(ModelFile model, DateTime[] cycles)
    {
        var models = new ModelSet(model);
        return new(models, Archived(cycles).Among(models.SourceNames) with { From = cycles[0], To = cycles[^1] })
        {
            Device = Suite.Device,
        };
    }

    /// <summary>The checks of quality need the day before too. Stations that were found faulty are left out.</summary>
    public UpdateRequest UpdateOf(DateTime cycle, DateTime issue)
    {
        ObservationRequest reports = Observations.Request(cycle.AddDays(-1), issue, Reporter)
            ?? throw new InputException($"The archive of {Pipeline.Name} has no reports up to {Text.Time(issue)}.");
        IEnumerable<Exclusion> faulty = Pipeline.Modelled.SelectMany(
            variable => new ObservationHealth(Pipeline, variable, Ledger).Faults,
            (variable, fault) => fault.AsExclusion() with { Variable = variable }
        );
        return new(new(issue), reports with { Until = issue, Exclusions = [.. reports.Exclusions, .. faulty] });
    }

    /// <summary>The archived cycles that have a variable.</summary>
    public ForecastArchive ArchiveOf(PipelineVariable variable) =>
        variable.Source == Pipeline.First && variable.Name == Pipeline.First.Variable
            ? Forecasts
            : new(Suite, Pipeline, variable.Source, variable.Name) { OnDamage = BadFiles.NoteDamage };

    /// <summary>
    /// The archive's forecasts for some cycles, in order. Of a blend, those of each source that has at least so many.
    /// </summary>
    public ForecastRequest Archived(DateTime[] cycles, int fewestCycles = 1)
    {
        ForecastRequest first = Forecasts.Request(cycles, Reporter) with { Every = Pipeline.Every };
        List<NamedSource> sources = [];
        foreach (SourceSite site in Pipeline.HasNamedSources ? Sources : [])
        {
            SourceInput source = site.Source;
            ForecastArchive archive = site.Archive;
            DateTime from = cycles[0] - source.MaxAge - source.LagSpan;
            DateTime[] own = archive.Usable(archive.Cycles.Where(cycle => cycle >= from && cycle <= cycles[^1]));
            if (own.Length >= fewestCycles || source == Pipeline.First)
            {
                sources.Add(source.Named(archive.Request(own, Reporter).Files));
            }
            else
            {
                Reporter.Info(
                    $"The source {source.Name} has {Text.Count(own.Length, "archived cycle")} here, "
                        + "and is left out until it has more."
                );
            }
        }

        return sources.Count == 0 ? first : first with { Sources = sources, ProductCycles = cycles };
    }

    /// <summary>Those that have a variable, or a range of one, which all before them lack.</summary>
    private IEnumerable<NamedSource> SourcesThatAdd(IEnumerable<NamedSource> sources)
    {
        Dictionary<string, TimeSpan> reached = [];
        foreach (NamedSource source in sources)
        {
            SourceInput input = Pipeline.Sources.First(each => each.Name == source.Name);
            TimeSpan reach = (source.Leads ?? input.Input.Leads) is [.., var last] ? last : TimeSpan.Zero;
            string[] added =
            [
                .. input.Variables.Where(name => reach > reached.GetValueOrDefault(name, TimeSpan.MinValue)),
            ];
            if (added.Length > 0)
            {
                Array.ForEach(added, name => reached[name] = reach);
                yield return source with
                {
                    Lag = null,
                };
            }
        }
    }
}

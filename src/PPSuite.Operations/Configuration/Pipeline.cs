using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Feeds;

namespace PPSuite.Operations.Configuration;

/// <summary>
/// Where a cycle's files are, and what they must hold before it runs. The minima apply from the deadline on.
/// </summary>
internal sealed record ForecastInput(
    IReadOnlyList<PathTemplate> Paths,
    int? Members,
    IReadOnlyList<TimeSpan>? Leads,
    TimeSpan Settle
)
{
    /// <summary>Where it is set, the suite downloads these forecasts itself.</summary>
    public Feed? Feed { get; init; }

    /// <summary>How far back it downloads them before it first trains.</summary>
    public TimeSpan FillBack { get; init; }

    public int? MinimumMembers { get; init; }

    public int? MinimumLeads { get; init; }

    public Sampling Sampling { get; init; } = new();

    public ReadOptions Options { get; init; } = new(WarningsOnly.Silent);
}

internal sealed record ObservationInput(
    IReadOnlyList<PathTemplate> Paths,
    ReadOptions Options,
    TimeSpan? Tolerance,
    TimeSpan CutOff
)
{
    public static readonly TimeSpan UsualMaxAge = TimeSpan.FromDays(2);

    public Feed? Feed { get; init; }

    /// <summary>A longer silence needs attention.</summary>
    public TimeSpan MaxAge { get; init; } = UsualMaxAge;

    public IReadOnlyList<Exclusion> Exclusions { get; init; } = [];
}

/// <summary>How long things are kept. Null is for ever.</summary>
internal sealed record RetentionPlan(TimeSpan? Archive, TimeSpan Models, TimeSpan? Products);

internal sealed record Pipeline
{
    // With no deadline, a cycle is overdue after this long.
    public static readonly TimeSpan UsualPatience = TimeSpan.FromHours(12);

    public required string Name { get; init; }

    /// <summary>Hours of the day, in UTC.</summary>
    public required IReadOnlyList<TimeSpan> Cycles { get; init; }

    /// <summary>The first that is modelled. A run is recorded under it.</summary>
    public string Variable => Modelled.Count > 0 ? Modelled[0] : "";

    /// <summary>As suite.yaml lists them.</summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>The same, with a direction's components in its place.</summary>
    public IReadOnlyList<string> Modelled { get; init; } = [];

    /// <summary>The other variables, and then those that only serve as predictors.</summary>
    public required IReadOnlyList<string> Predictors { get; init; }

    /// <summary>Those of its variables that no forecast has.</summary>
    public IReadOnlyList<Predictand> Targets { get; init; } = [];

    /// <summary>The path of the targets' capacities, or null.</summary>
    public string? Capacity { get; init; }

    /// <summary>The variables that have a raw forecast.</summary>
    public string[] RawVariables => [.. Variables.Where(name => !IsTarget(name))];

    /// <summary>What the skill of its first variable is measured against.</summary>
    public string Reference => IsTarget(Variable) ? "climatology" : "raw forecast";

    /// <summary>As --variable would have them.</summary>
    public string VariableList => string.Join(',', Variables);

    public IEnumerable<PipelineVariable> EachVariable =>
        Modelled.Select(name => new PipelineVariable(
            name,
            Sources.FirstOrDefault(source => source.Variables.Contains(name), First)
        ));

    /// <summary>There is at least one.</summary>
    public required IReadOnlyList<SourceInput> Sources { get; init; }

    /// <summary>The source that sets the grid, and whose arrival a cycle waits for first.</summary>
    public SourceInput First => Sources[0];

    /// <summary>True where suite.yaml has `sources`, even if only one.</summary>
    public bool HasNamedSources => First.Name is not null;

    public IEnumerable<string> SourceNames => Sources.Select(source => source.Name).OfType<string>();

    public required ObservationInput? Observations { get; init; }

    public required string? Stations { get; init; }

    /// <summary>Where it is set, it also forecasts between the weather models' leads.</summary>
    public FinerLeads? Every { get; init; }

    /// <summary>Where it is set, the running cycle is issued again at each multiple of it.</summary>
    public TimeSpan? Update { get; init; }

    public required string Method { get; init; }

    public required IReadOnlyDictionary<string, string> Options { get; init; }

    public required IReadOnlyList<string> Fallback { get; init; }

    public required Timetable Schedule { get; init; }

    /// <summary>After the reference time. With none, an incomplete cycle never runs.</summary>
    public required TimeSpan? Deadline { get; init; }

    /// <summary>How far back the daemon looks for cycles that have no product.</summary>
    public required TimeSpan CatchUp { get; init; }

    public required TimeSpan TimeLimit { get; init; }

    /// <summary>The wait after a first failure. It doubles with each further one.</summary>
    public required TimeSpan Retry { get; init; }

    public required TrainingPlan Training { get; init; }

    public required RetentionPlan Retention { get; init; }

    public required IReadOnlyList<Product> Products { get; init; }

    public required IReadOnlyList<string> OnSuccess { get; init; }

    public required IReadOnlyList<string> OnFailure { get; init; }

    /// <summary>A digest of all that suite.yaml says of it that can change a product.</summary>
    public required string Specification { get; init; }

    /// <summary>The files that it names, apart from its input.</summary>
    public IEnumerable<string> NamedFiles =>
        Products
            .SelectMany(product => product.Spec.NamedFiles)
            .Prepend(Stations)
            .Append(Capacity)
            .OfType<string>()
            .Distinct();

    /// <summary>How long after the reference time observations still count.</summary>
    public TimeSpan CutOff => Observations?.CutOff ?? TimeSpan.Zero;

    public IEnumerable<string> Attributions =>
        Sources
            .Select(source => source.Input.Feed?.Attribution)
            .Append(Observations?.Feed?.Attribution)
            .OfType<string>()
            .Where(text => text != "")
            .Distinct();

    /// <summary>The emergency switch: no model is used, whatever is in force.</summary>
    public bool IssuesRaw => Method == "raw";

    public IEnumerable<PathTemplate> PathsOfCycles => InputPatterns.Concat(Products.Select(product => product.Path));

    public IEnumerable<PathTemplate> InputPatterns => Sources.SelectMany(source => source.Input.Paths);

    public bool IsTarget(string variable) => Targets.Any(target => target.Name == variable);

    /// <summary>A request that knows the pipeline's targets and their capacities.</summary>
    public ForecastRequest WithTargets(ForecastRequest request) =>
        request with
        {
            Predictands = Targets,
            Capacities = Capacity is null
                ? []
                : CapacityTable.Read(Capacity, Targets.Select(target => target.Name), new(request.Options.Reporter)),
        };

    public bool IsOverdue(DateTime cycle, DateTime now) => now >= cycle + (Deadline ?? UsualPatience);

    /// <summary>All the files that a cycle's products may be made from.</summary>
    public FileStamp[] Inputs(DateTime cycle) =>
        [.. Sources.SelectMany(source => CyclesServing(source, cycle).SelectMany(source.FilesOf)).Distinct()];

    /// <summary>A source's cycles that may serve a product's, the one that is due first.</summary>
    public IEnumerable<DateTime> CyclesServing(SourceInput source, DateTime cycle)
    {
        var timing = new SourceTiming(source.Delay - First.Delay, source.MaxAge);
        return source.Name is null ? [cycle] : source.Between(timing.OldestFor(cycle), timing.NewestFor(cycle));
    }

    /// <summary>Null for a pipeline on its files' own points.</summary>
    public StationSet? ReadStations(IReporter reporter) =>
        Stations is null ? null : StationTable.Read(Stations, new(reporter));

    public string? StationsChecksum() => File.Exists(Stations) ? Digests.OfFile(Stations) : null;

    /// <summary>The cycles within a period, newest first.</summary>
    public IEnumerable<DateTime> Between(DateTime from, DateTime to) => Between(Cycles, from, to);

    /// <summary>The times within a period that fall on some hours of the day, newest first.</summary>
    public static IEnumerable<DateTime> Between(IReadOnlyList<TimeSpan> hours, DateTime from, DateTime to)
    {
        for (int daysBack = 0; daysBack <= (to.Date - from.Date).Days; daysBack++)
        {
            foreach (TimeSpan hour in hours.OrderDescending())
            {
                DateTime cycle = to.Date.AddDays(-daysBack) + hour;
                if (cycle >= from && cycle <= to)
                {
                    yield return cycle;
                }
            }
        }
    }
}

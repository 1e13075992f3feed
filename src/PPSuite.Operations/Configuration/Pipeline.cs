using PPSuite.Engine.Alignment;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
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

internal sealed record TrainingPlan(
    Timetable Schedule,
    TimeSpan Window,
    TimeSpan Holdout,
    TimeSpan TimeLimit,
    int Seed,
    DateTime? Changed
);

/// <summary>How long things are kept. Null is for ever.</summary>
internal sealed record RetentionPlan(TimeSpan? Archive, TimeSpan Models, TimeSpan? Products);

/// <summary><c>Request</c> has everything but the path.</summary>
internal sealed record Product(PathTemplate Path, ProductSpec Request, bool OnGrid)
{
    /// <summary>The path of a terrain to write on.</summary>
    public string? Onto { get; init; }

    /// <summary>Those that a picture shows.</summary>
    public IReadOnlyList<string> Stations { get; init; } = [];
}

internal sealed record Pipeline
{
    // With no deadline, a cycle is overdue after this long.
    public static readonly TimeSpan UsualPatience = TimeSpan.FromHours(12);

    public required string Name { get; init; }

    /// <summary>Hours of the day, in UTC.</summary>
    public required IReadOnlyList<TimeSpan> Cycles { get; init; }

    /// <summary>
    /// The first that is modelled. The archive files a cycle under it, and the others as its predictors.
    /// </summary>
    public required string Variable { get; init; }

    /// <summary>As suite.yaml lists them.</summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>The same, with a direction's components in its place.</summary>
    public IReadOnlyList<string> Modelled { get; init; } = [];

    /// <summary>The other variables, and then those that only serve as predictors.</summary>
    public required IReadOnlyList<string> Predictors { get; init; }

    /// <summary>As --variable would have them.</summary>
    public string VariableList => string.Join(',', Variables);

    /// <summary>The pipeline as each of its variables sees it.</summary>
    public IEnumerable<Pipeline> EachVariable =>
        Modelled.Select(name =>
            this with
            {
                Variable = name,
                Predictors = [.. Predictors.Where(other => other != name)],
            }
        );

    /// <summary>Of a blend, its first source.</summary>
    public required ForecastInput Forecasts { get; init; }

    /// <summary>Empty unless it is a blend.</summary>
    public IReadOnlyList<SourceInput> Sources { get; init; } = [];

    /// <summary>The source whose <see cref="Forecasts"/> these are, or null.</summary>
    public string? SourceName { get; init; }

    /// <summary>True for a source after the first, whose archive has a folder of its own.</summary>
    public bool IsLaterSource { get; init; }

    /// <summary>Those of the other sources of its blend.</summary>
    public IReadOnlyList<PathTemplate> ForeignPaths { get; init; } = [];

    public required ObservationInput? Observations { get; init; }

    public required string? Stations { get; init; }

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

    /// <summary>How long after the reference time observations still count.</summary>
    public TimeSpan CutOff => Observations?.CutOff ?? TimeSpan.Zero;

    public IEnumerable<string> Attributions =>
        EachSource
            .Select(source => source.Forecasts.Feed?.Attribution)
            .Append(Observations?.Feed?.Attribution)
            .OfType<string>()
            .Where(text => text != "")
            .Distinct();

    /// <summary>The emergency switch: no model is used, whatever is in force.</summary>
    public bool IssuesRaw => Method == "raw";

    public IEnumerable<PathTemplate> PathsOfCycles => InputPatterns.Concat(Products.Select(product => product.Path));

    public IEnumerable<PathTemplate> InputPatterns => Forecasts.Paths.Concat(ForeignPaths);

    /// <summary>Each source as a pipeline of its own, or else this one.</summary>
    public IEnumerable<Pipeline> EachSource => Sources.Count == 0 ? [this] : Sources.Select(Alone);

    public bool IsOverdue(DateTime cycle, DateTime now) => now >= cycle + (Deadline ?? UsualPatience);

    /// <summary>All the files that a cycle's products may be made from.</summary>
    public FileStamp[] Inputs(DateTime cycle)
    {
        if (Sources.Count == 0)
        {
            return OwnInputs(cycle);
        }

        return
        [
            .. Sources
                .SelectMany(source => CyclesServing(source, cycle).SelectMany(Alone(source).OwnInputs))
                .Distinct(),
        ];
    }

    public FileStamp[] OwnInputs(DateTime cycle) =>
        FileStamp.Of(Forecasts.Paths.SelectMany(path => InputPaths.Match(path.At(cycle))));

    public Pipeline Alone(SourceInput source) =>
        this with
        {
            Forecasts = source.Input,
            Cycles = source.Cycles,
            Predictors = source.Predictors ?? Predictors,
            Sources = [],
            SourceName = source.Name,
            IsLaterSource = source != Sources[0],
            ForeignPaths = [.. Sources.Except([source]).SelectMany(other => other.Input.Paths)],
        };

    /// <summary>A source's cycles that may serve a product's, the one that is due first.</summary>
    public IEnumerable<DateTime> CyclesServing(SourceInput source, DateTime cycle)
    {
        TimeSpan lateness = TimeSpan.FromTicks(Math.Max((source.Delay - Sources[0].Delay).Ticks, 0));
        return Alone(source).Between(cycle - source.MaxAge, cycle - lateness);
    }

    public string NoFileMatches(DateTime cycle) =>
        $"No file matches {Text.Some(Forecasts.Paths.Select(path => path.At(cycle)))}.";

    /// <summary>Null for a pipeline on its files' own points.</summary>
    public StationSet? ReadStations(IReporter reporter) =>
        Stations is null ? null : StationTable.Read(Stations, new(reporter));

    public string? StationsChecksum() => File.Exists(Stations) ? Digests.OfFile(Stations) : null;

    /// <summary>The cycles within a period, newest first.</summary>
    public IEnumerable<DateTime> Between(DateTime from, DateTime to)
    {
        for (int daysBack = 0; daysBack <= (to.Date - from.Date).Days; daysBack++)
        {
            foreach (TimeSpan hour in Cycles.OrderDescending())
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

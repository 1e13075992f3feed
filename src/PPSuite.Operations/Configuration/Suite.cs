using Quartz;

namespace PPSuite.Operations;

/// <summary>suite.yaml, checked. Paths are absolute. <c>Source</c> is its text, which jobs are given so that a later edit cannot reach them.</summary>
internal sealed record Suite(string Path, string Source, string State, IReadOnlyList<string> Plugins, VariableTable Variables, IReadOnlyList<Pipeline> Pipelines)
{
    /// <summary>A PostgreSQL connection string with no password, or null for SQLite.</summary>
    public string? Database { get; init; }

    /// <summary>Where the status page is served, or null for nowhere.</summary>
    public System.Net.IPEndPoint? Listen { get; init; }

    public string Device { get; init; } = "auto";

    /// <summary>The pipeline of that name, or all with null.</summary>
    public IReadOnlyList<Pipeline> Choose(string? name) => name is null ? Pipelines : Pipelines.FirstOrDefault(pipeline => pipeline.Name == name) is { } found ? [found]
        : throw new InputException($"{Path} has no pipeline {Text.Quote(name)}. It has: {Text.Some(Pipelines.Select(pipeline => pipeline.Name))}.");
}

/// <summary>Where a cycle's files are, and what they must hold before it runs. The minima apply from the deadline on.</summary>
internal sealed record ForecastInput(IReadOnlyList<PathTemplate> Paths, int? Members, IReadOnlyList<TimeSpan>? Leads, TimeSpan Settle)
{
    public int? MinimumMembers { get; init; }

    public int? MinimumLeads { get; init; }

    public Sampling Sampling { get; init; } = new();

    public ReadOptions Options { get; init; } = new(null!);
}

internal sealed record ObservationInput(IReadOnlyList<PathTemplate> Paths, ReadOptions Options, TimeSpan? Tolerance, TimeSpan CutOff);

internal sealed record TrainingPlan(CronExpression Schedule, TimeSpan Window, TimeSpan Holdout, TimeSpan TimeLimit, int Seed);

/// <summary>How long things are kept. Null is for ever.</summary>
internal sealed record RetentionPlan(TimeSpan? Archive, TimeSpan Models, TimeSpan? Products);

/// <summary><c>Request</c> has everything but the path.</summary>
internal sealed record Product(PathTemplate Path, ProductRequest Request, bool OnGrid);

internal sealed record Pipeline
{
    public required string Name { get; init; }

    /// <summary>Hours of the day, in UTC.</summary>
    public required IReadOnlyList<TimeSpan> Cycles { get; init; }

    public required string Variable { get; init; }

    public required IReadOnlyList<string> Predictors { get; init; }

    public required ForecastInput Forecasts { get; init; }

    public required ObservationInput? Observations { get; init; }

    public required string? Stations { get; init; }

    public required string Method { get; init; }

    public required IReadOnlyDictionary<string, string> Options { get; init; }

    public required IReadOnlyList<string> Fallback { get; init; }

    public required CronExpression Schedule { get; init; }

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

    public bool IsOverdue(DateTime cycle, DateTime now) => now >= cycle + (Deadline ?? TimeSpan.FromHours(12));

    public FileStamp[] Inputs(DateTime cycle) => FileStamp.Of(Forecasts.Paths.SelectMany(path => InputPaths.Match(path.At(cycle))));

    /// <summary>The cycles within a period, newest first.</summary>
    public IEnumerable<DateTime> Between(DateTime from, DateTime to) => Enumerable.Range(0, Math.Max((to.Date - from.Date).Days + 1, 0))
        .SelectMany(back => Cycles.OrderDescending().Select(hour => to.Date.AddDays(-back) + hour)).Where(cycle => cycle >= from && cycle <= to);
}

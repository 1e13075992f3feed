using Quartz;

namespace PPSuite.Operations;

/// <summary>suite.yaml, checked. Paths are absolute.</summary>
internal sealed record Suite(string Path, string State, IReadOnlyList<string> Plugins, VariableTable Variables, IReadOnlyList<Pipeline> Pipelines)
{
    /// <summary>The pipeline of that name, or all with null.</summary>
    public IReadOnlyList<Pipeline> Choose(string? name) => name is null ? Pipelines : Pipelines.FirstOrDefault(pipeline => pipeline.Name == name) is { } found ? [found]
        : throw new InputException($"{Path} has no pipeline {Text.Quote(name)}. It has: {Text.Some(Pipelines.Select(pipeline => pipeline.Name))}.");
}

/// <summary>Where a cycle's files are, and what they must hold before it runs.</summary>
internal sealed record ForecastInput(IReadOnlyList<PathTemplate> Paths, int? Members, IReadOnlyList<TimeSpan>? Leads, TimeSpan Settle);

/// <summary><c>Request</c> has everything but the path.</summary>
internal sealed record Product(PathTemplate Path, ProductRequest Request, bool OnGrid);

internal sealed record Pipeline
{
    public required string Name { get; init; }

    /// <summary>Hours of the day, in UTC.</summary>
    public required IReadOnlyList<TimeSpan> Cycles { get; init; }

    public required string Variable { get; init; }

    public required ForecastInput Forecasts { get; init; }

    public required string? Stations { get; init; }

    public required string Model { get; init; }

    public required CronExpression Schedule { get; init; }

    /// <summary>How far back the daemon looks for cycles that have no product.</summary>
    public required TimeSpan CatchUp { get; init; }

    public required IReadOnlyList<Product> Products { get; init; }

    /// <summary>The cycles within a period, newest first.</summary>
    public IEnumerable<DateTime> Between(DateTime from, DateTime to) => Enumerable.Range(0, Math.Max((to.Date - from.Date).Days + 1, 0))
        .SelectMany(back => Cycles.OrderDescending().Select(hour => to.Date.AddDays(-back) + hour)).Where(cycle => cycle >= from && cycle <= to);
}

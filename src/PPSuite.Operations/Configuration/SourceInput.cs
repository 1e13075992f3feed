using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;

namespace PPSuite.Operations.Configuration;

/// <summary>One weather model that a pipeline reads.</summary>
/// <param name="Name">Null for the only source of a pipeline that has `forecasts`.</param>
/// <param name="Input">Where its files are.</param>
/// <param name="Cycles">Its own hours of the day.</param>
internal sealed record SourceInput(string? Name, ForecastInput Input, IReadOnlyList<TimeSpan> Cycles)
{
    /// <summary>
    /// Those of the pipeline's modelled variables that it has. The archive files a cycle under the first.
    /// </summary>
    public required IReadOnlyList<string> Variables { get; init; }

    /// <summary>Its other variables, and then those that only serve as predictors.</summary>
    public required IReadOnlyList<string> Predictors { get; init; }

    /// <summary>After the product's reference time. From then on a blend does without what is missing.</summary>
    public TimeSpan? Deadline { get; init; }

    public TimeSpan Delay { get; init; }

    public TimeSpan MaxAge { get; init; }

    public int Lag { get; init; } = 1;

    public string Variable => Variables.Count > 0 ? Variables[0] : "";

    /// <summary>How far before one of its cycles the earliest that is joined to it lies.</summary>
    public TimeSpan LagSpan => Lagging.Span(Lag, Cycles.Count);

    public NamedSource Named(IReadOnlyList<string> files) =>
        new(Name!, files)
        {
            Delay = Delay,
            MaxAge = MaxAge,
            Lag = Lag,
            Sampling = Input.Sampling,
        };

    public FileStamp[] FilesOf(DateTime cycle) =>
        FileStamp.Of(Input.Paths.SelectMany(path => InputPaths.Match(path.At(cycle))));

    public string NoFileMatches(DateTime cycle) =>
        $"No file matches {Text.Some(Input.Paths.Select(path => path.At(cycle)))}.";

    /// <summary>Its cycles within a period, newest first.</summary>
    public IEnumerable<DateTime> Between(DateTime from, DateTime to) => Pipeline.Between(Cycles, from, to);
}

/// <summary>
/// One of a pipeline's modelled variables. It is watched and scored against the first source that has it.
/// </summary>
internal sealed record PipelineVariable(string Name, SourceInput Source);

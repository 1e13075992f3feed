using PPSuite.Engine.Sources;

namespace PPSuite.Operations.Configuration;

/// <summary>One of the weather models that a pipeline blends. <c>Cycles</c> are its own hours of the day.</summary>
internal sealed record SourceInput(string Name, ForecastInput Input, IReadOnlyList<TimeSpan> Cycles)
{
    /// <summary>After the product's reference time. From then on the blend does without what is missing.</summary>
    public required TimeSpan Deadline { get; init; }

    public required TimeSpan Delay { get; init; }

    public required TimeSpan MaxAge { get; init; }

    public required int Lag { get; init; }

    /// <summary>Null for the pipeline's.</summary>
    public required IReadOnlyList<string>? Predictors { get; init; }

    public NamedSource Named(IReadOnlyList<string> files) =>
        new(Name, files)
        {
            Delay = Delay,
            MaxAge = MaxAge,
            Lag = Lag,
            Sampling = Input.Sampling,
        };
}

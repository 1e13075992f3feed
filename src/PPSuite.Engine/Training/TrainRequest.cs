using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Training;

internal sealed record TrainRequest(string Method, ForecastRequest Forecasts, ObservationRequest? Observations)
{
    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    public int Seed { get; init; }

    /// <summary>When the weather model was last upgraded, if that is known.</summary>
    public DateTime? Changed { get; init; }

    public string Device { get; init; } = "auto";

    /// <summary>Where a long run keeps its state, so that the same request resumes it.</summary>
    public string? CheckpointPath { get; init; }
}

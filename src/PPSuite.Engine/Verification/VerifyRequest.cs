using PPSuite.Engine.Alignment;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Verification;

internal sealed record VerifyRequest(ForecastRequest Forecasts, ObservationRequest Observations)
{
    public string Name { get; init; } = "forecast";

    /// <summary>Further forecasts, to be scored on the same cases.</summary>
    public IReadOnlyList<(string Name, string Path)> Others { get; init; } = [];

    public IReadOnlyList<string> Reference { get; init; } = [];

    public string ReferenceName { get; init; } = "reference";

    public ClimateRequest? Climate { get; init; }

    /// <summary>
    /// In the units in which values are held. With none, those of the files' probabilities serve, or else usual values
    /// of the observations.
    /// </summary>
    public ScoredEvent[] Thresholds { get; init; } = [];

    public double Interval { get; init; } = 0.8;

    /// <summary>A station's id, or LAT,LON on a grid. By default the best observed.</summary>
    public string? FanAt { get; init; }

    public bool ScoresCoherence { get; init; } = true;

    /// <summary>True to score the members' coherence in the order of the <see cref="Shuffles"/> too.</summary>
    public bool ScoresShuffles { get; init; }

    public bool HasReference => Reference.Count > 0;
}

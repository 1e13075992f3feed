namespace PPSuite.Engine.Training;

/// <summary>
/// <c>Training</c> has all but the method. A setting named METHOD:KEY is for that method, and any other for each method
/// that has it.
/// </summary>
internal sealed record CompareRequest(IReadOnlyList<string> Methods, TrainRequest Training)
{
    /// <summary>By default the last quarter of the observed cycles is the test.</summary>
    public DateTime? TestFrom { get; init; }

    /// <summary>A count of stations to draw, or their ids.</summary>
    public string[] HeldOut { get; init; } = [];

    public string? FanAt { get; init; }

    public bool ScoresShuffles { get; init; }
}

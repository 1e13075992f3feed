using PPSuite.Engine.Models;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.State;

/// <summary>A model in the registry. The scores are those of the trial for its promotion.</summary>
internal sealed record StoredModel(
    int Id,
    string Method,
    bool IsFallback,
    DateTime Made,
    TrainingPeriod Training,
    string Sha256,
    CycleShape Shape,
    double? Crps,
    double? RivalCrps,
    string Verdict
)
{
    /// <summary>
    /// The pipeline's options, and the leads that it had to learn from. Null where it was imported, or made by release
    /// 1.0.
    /// </summary>
    public string? Options { get; set; }

    public double[]? OfferedLeadHours { get; set; }

    /// <summary>
    /// The stations that it had cases of. Null for a grid, and where it was imported or made up to release 1.1.
    /// </summary>
    public string[]? LearnedStations { get; set; }

    /// <summary>Where it was fitted again with the holdout, the last cycle of the model that was tried.</summary>
    public DateTime? TriedUpTo { get; set; }
}

/// <summary>
/// From <c>At</c> on, this model is in force; with null, none is. A rollback undoes the promotion before it.
/// </summary>
internal sealed record Promotion(int Number, int? Model, DateTime At, bool IsRollback)
{
    /// <summary>The pipeline's method at that time. Null in a record of release 1.0.</summary>
    public string? WantedMethod { get; set; }
}

internal enum TrainingState
{
    TooEarly,
    Promoted,
    Kept,
    Failed,
}

internal sealed record TrainingAttempt(
    DateTime At,
    TrainingState State,
    string Message,
    string Circumstances,
    DateTime? NewestCycle
)
{
    /// <summary>How many trainings in a row were killed.</summary>
    public int Kills { get; set; }
}

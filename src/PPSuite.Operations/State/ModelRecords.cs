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
);

/// <summary>
/// From <c>At</c> on, this model is in force; with null, none is. A rollback undoes the promotion before it.
/// </summary>
internal sealed record Promotion(int Number, int? Model, DateTime At, bool IsRollback);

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
);

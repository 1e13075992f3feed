using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.Jobs;

/// <summary>A cycle's forecasts, fit to run. <c>Notes</c> say what they lack.</summary>
internal sealed record CycleInput(ForecastRequest Forecasts, CycleShape Shape, Note[] Notes, bool IsArchived)
{
    /// <summary>True where its values cannot be weather.</summary>
    public bool IsNonsense { get; init; }
}

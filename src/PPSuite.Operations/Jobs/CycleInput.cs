using PPSuite.Engine.Sources;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>A cycle's forecasts, fit to run. <c>Shortfall</c> is null for a complete cycle.</summary>
internal sealed record CycleInput(ForecastRequest Forecasts, CycleShape Shape, string? Shortfall, bool IsArchived)
{
    public bool IsNonsense { get; init; }

    /// <summary>
    /// It archives them. Where the raw files have been deleted, the archive serves, unless a product needs the grid
    /// that it lacks.
    /// </summary>
    public static CycleInput Take(
        JobSite site,
        DateTime cycle,
        FileStamp[] files,
        CycleShape? expected,
        bool mayDegrade
    )
    {
        if (site.Forecasts.Replacing(cycle, files) is { } archived)
        {
            ForecastRequest stored = site.Forecasts.Request([cycle], site.Reporter) with
            {
                Predictors = [.. site.Pipeline.Predictors.Intersect(archived.Variables)],
            };
            return new(stored, archived.Shape, archived.Flaws, IsArchived: true) { IsNonsense = archived.IsNonsense };
        }

        using ReadyInput ready = ReadyInput.Open(site.Pipeline, cycle, files, expected, mayDegrade, site.Reporter);
        ArchivedCycle taken = site.Intake.Take(cycle, files, ready) with { Shortfall = ready.Shortfall };
        return new(ready.Request, ready.Shape, taken.Flaws, IsArchived: false) { IsNonsense = taken.IsNonsense };
    }
}

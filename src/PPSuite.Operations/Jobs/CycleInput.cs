using PPSuite.Engine.Sources;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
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

        try
        {
            using ReadyInput ready = ReadyInput.Open(site.Pipeline, cycle, files, expected, mayDegrade, site.Reporter);
            ArchivedCycle taken = site.Intake.Take(cycle, files, ready) with { Shortfall = ready.Shortfall };
            return new(ready.Request, ready.Shape, taken.Flaws, IsArchived: false) { IsNonsense = taken.IsNonsense };
        }
        catch (InputNotReadyException lack)
            when (mayDegrade
                && !lack.IsGrowing
                && site.Forecasts.Find(cycle) is null
                && site.Pipeline.EachVariable.Count() > 1
            )
        {
            return WithoutFirstVariable(site, cycle, files, expected, lack);
        }
    }

    /// <summary>The other variables still make a product. The archive needs the first, so it gets nothing.</summary>
    private static CycleInput WithoutFirstVariable(
        JobSite site,
        DateTime cycle,
        FileStamp[] files,
        CycleShape? expected,
        InputNotReadyException lack
    )
    {
        foreach (Pipeline other in site.Pipeline.EachVariable.Skip(1))
        {
            try
            {
                using ReadyInput ready = ReadyInput.Open(
                    other,
                    cycle,
                    files,
                    expected,
                    mayDegrade: true,
                    site.Reporter
                );
                return new(ready.Request, ready.Shape, $"{lack.Message} The cycle is not archived.", IsArchived: false);
            }
            catch (InputNotReadyException)
            {
                // The next variable may be there.
            }
        }

        throw lack;
    }
}

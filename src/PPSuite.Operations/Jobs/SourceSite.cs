using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>What a job works with for one of its pipeline's sources.</summary>
internal sealed class SourceSite(JobSite site, SourceInput source)
{
    public SourceInput Source => source;

    public IReporter Reporter { get; } =
        source.Name is null ? site.Reporter : new PrefixedReporter(source.Name, site.Reporter);

    public ForecastArchive Archive { get; } =
        new(site.Suite, site.Pipeline, source) { OnDamage = site.BadFiles.NoteDamage };

    public CycleIntake Intake => new(site.Suite, site.Pipeline, site.Ledger, Archive, Reporter);

    /// <summary>What the model in use does not take from this source, though it takes it from another.</summary>
    public IReadOnlyList<string> Unneeded { get; set; } = [];

    /// <summary>The shape of the last sound cycle at the same hour.</summary>
    public CycleShape? ShapeBefore(DateTime cycle)
    {
        IEnumerable<DateTime> sameHour = Archive.Cycles.Where(each =>
            each < cycle && each.TimeOfDay == cycle.TimeOfDay
        );
        return sameHour.Reverse().Select(Archive.Find).FirstOrDefault(record => record is { Flaws: null })?.Shape;
    }

    /// <summary>
    /// Archives the cycles of a period, so that a product does not depend on the order in which cycles ran. A damaged
    /// cycle is left for a repair.
    /// </summary>
    /// <returns>Those that can be used.</returns>
    public DateTime[] TakeEarlier(DateTime from, DateTime to, CycleShape? expected = null)
    {
        DateTime[] cycles = [.. source.Between(from, to)];
        foreach (DateTime earlier in cycles.Order().Where(cycle => !File.Exists(Archive.RecordOf(cycle))))
        {
            Intake.TryTake(earlier, new(expected ?? ShapeBefore(earlier)) { Unneeded = Unneeded });
        }

        return Archive.Usable(cycles);
    }

    /// <summary>
    /// Opens a cycle and archives it. Where its raw files have been deleted, the archive serves, unless a product needs
    /// the grid that it lacks.
    /// </summary>
    public CycleInput Take(DateTime cycle, FileStamp[] files, Expectation expected, SharedFiles shared)
    {
        if (Archive.Replacing(cycle, files) is { } archived)
        {
            ForecastRequest stored = Archive.Request([cycle], Reporter) with
            {
                Predictors = [.. source.Predictors.Intersect(archived.Variables)],
                Shared = shared,
            };
            return new(stored, archived.Shape, NotesOf(archived.Flaws), IsArchived: true)
            {
                IsNonsense = archived.IsNonsense,
            };
        }

        ForecastRequest request = ReadyInput.RequestFor(site.Pipeline, source, cycle, files, Reporter) with
        {
            Shared = shared,
        };
        ReadyInput ready = ReadyInput.Open(source, request, expected with { Unneeded = Unneeded });
        if (Intake.CanTake(ready))
        {
            ArchivedCycle taken = Intake.Take(cycle, files, ready) with { Shortfall = ready.Shortfall };
            return new(ready.Request, ready.Shape, NotesOf(taken.Flaws), IsArchived: false)
            {
                IsNonsense = taken.IsNonsense,
            };
        }

        // The other variables still make a product, unless the cycle was once there with the first.
        if (Archive.Find(cycle) is not null)
        {
            throw new InputNotReadyException(ready.Shortfall ?? $"The files no longer have {source.Variable}.");
        }

        string? shortfall = ready.Shortfall is null ? null : $"{ready.Shortfall} The cycle is not archived.";
        return new(ready.Request, ready.Shape, NotesOf(shortfall), IsArchived: false);
    }

    private Note[] NotesOf(string? flaw) => flaw is null ? [] : [new IncompleteInput(flaw) { Source = source.Name }];
}

using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// Finds what each source of a blend has for one cycle. It waits for a source until that source's deadline.
/// </summary>
internal sealed class SourceGatherer(JobSite site, JobOrder order, SharedFiles shared)
{
    private readonly List<Note> _notes = [];

    /// <summary><paramref name="needed"/> are the sources that the model uses. The others are only archived.</summary>
    public CycleInput Gather(IReadOnlyList<string> needed)
    {
        List<(NamedSource Source, CycleInput Input, DateTime Cycle)> found = [];
        foreach (SourceSite own in site.Sources)
        {
            if (!needed.Contains(own.Source.Name))
            {
                own.TakeEarlier(order.Cycle - own.Source.MaxAge - TimeSpan.FromDays(1), order.Cycle);
            }
            else if (Find(own) is var (input, cycle))
            {
                found.Add((Named(own, input, cycle), input, cycle));
            }
        }

        if (found is not [var first, ..])
        {
            throw new InputNotReadyException(
                string.Join(
                    ' ',
                    _notes.OfType<SourceLeftOut>().Select(note => $"The source {note.Source} is missing. {note.Why}")
                )
            );
        }

        ForecastRequest request = first.Input.Forecasts with
        {
            Sources = [.. found.Select(each => each.Source)],
            From = order.Cycle,
            To = order.Cycle,
            ProductCycles = [order.Cycle],
            Options = first.Input.Forecasts.Options with { Reporter = site.Reporter },
        };
        double age = (order.Cycle - first.Cycle).TotalHours;
        CycleShape shape = first.Input.Shape with
        {
            LeadHours =
            [
                .. first.Input.Shape.LeadHours.Select(hours => hours - age).Where(hours => hours >= 0).DefaultIfEmpty(),
            ],
        };
        return new(request, shape, [.. _notes], found.Any(each => each.Input.IsArchived));
    }

    /// <summary>The variables and valid times that a source's cycle has for the product.</summary>
    private IEnumerable<(string Variable, DateTime Valid)> Offered(CycleInput input, DateTime cycle) =>
        input
            .Forecasts.Predictors.Prepend(input.Forecasts.Variable)
            .SelectMany(_ => input.Shape.LeadHours, (variable, hours) => (variable, Valid: cycle.AddHours(hours)))
            .Where(each => each.Valid > order.Cycle);

    /// <summary>The earlier cycles that are joined to one. Those on another grid cannot be.</summary>
    private DateTime[] Lagged(SourceSite own, DateTime cycle)
    {
        string? GridOf(DateTime each) => own.Archive.Find(each)?.Profile?.Grid;

        DateTime[] earlier = own.TakeEarlier(cycle - own.Source.LagSpan, cycle.AddTicks(-1));
        DateTime[] unlike = Array.FindAll(earlier, each => GridOf(each) is { } grid && grid != (GridOf(cycle) ?? grid));
        if (unlike.Length > 0)
        {
            string finding =
                $"The members of {Text.Some(unlike.Select(Text.Time))} are on another grid, and are left out.";
            _notes.Add(new IncompleteInput(finding) { Source = own.Source.Name });
        }

        return [.. earlier.Except(unlike)];
    }

    private NamedSource Named(SourceSite own, CycleInput input, DateTime cycle)
    {
        SourceInput source = own.Source;
        IEnumerable<string> files = input.Forecasts.Files;
        if (source.Lag > 1)
        {
            DateTime[] earlier = Lagged(own, cycle);
            files = files.Concat(
                input.IsArchived
                    ? own.Archive.Request(earlier, own.Reporter).Files
                    : earlier.SelectMany(source.FilesOf).Select(file => file.Path)
            );
        }

        return source.Named([.. files]) with
        {
            Options = input.Forecasts.Options,
            Leads = input.Forecasts.Leads,
        };
    }

    /// <summary>
    /// From the deadline on, an incomplete cycle serves, unless an older one has something that it lacks. So part of a
    /// cycle is never worse than none.
    /// </summary>
    private (CycleInput Input, DateTime Cycle)? Find(SourceSite own)
    {
        string? name = own.Source.Name;
        string? trouble = null;
        (CycleInput Input, DateTime Cycle)? best = null;
        DateTime[] cycles = [.. site.Pipeline.CyclesServing(own.Source, order.Cycle)];
        foreach (DateTime cycle in cycles)
        {
            (CycleInput? input, string? flaw) = Take(own, cycle);
            trouble ??= flaw;
            if (
                input is not null
                && (best is not var (newer, time) || Offered(input, cycle).Except(Offered(newer, time)).Any())
            )
            {
                best = (input, cycle);
            }

            bool isComplete = flaw is null || own.Archive.Find(cycle) is { Shortfall: null };
            if (input is not null && isComplete)
            {
                break;
            }
        }

        if (best is not var (chosen, used))
        {
            _notes.Add(new SourceLeftOut(trouble ?? "") { Source = name });
            return null;
        }

        if (used != cycles[0])
        {
            _notes.Add(new OlderCycleUsed(trouble ?? "", used) { Source = name });
        }

        _notes.AddRange(chosen.Notes);
        return best;
    }

    /// <summary>A cycle where it can serve, and what is wrong with it.</summary>
    private (CycleInput? Input, string? Flaw) Take(SourceSite own, DateTime cycle)
    {
        SourceInput source = own.Source;
        bool isOverdue = order.Overdue.Contains(source.Name);
        try
        {
            CycleInput input = own.Take(cycle, source.FilesOf(cycle), new(own.ShapeBefore(cycle), isOverdue), shared);
            return (input.IsNonsense ? null : input, input.Notes.OfType<IncompleteInput>().FirstOrDefault()?.Finding);
        }
        catch (InputNotReadyException error) when (!isOverdue || error.IsGrowing)
        {
            throw new InputNotReadyException($"{source.Name}: {error.Message}", error.IsGrowing);
        }
        catch (Exception error) when (Errors.Unwrap(error) is InputNotReadyException or InputException)
        {
            return (null, Errors.Unwrap(error).Message);
        }
    }
}

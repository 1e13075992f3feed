using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.Jobs;

/// <summary>Finds what each source of a blend has for one cycle. It waits for a source until that source's deadline.</summary>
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

    private static NamedSource Named(SourceSite own, CycleInput input, DateTime cycle)
    {
        SourceInput source = own.Source;
        IEnumerable<string> files = input.Forecasts.Files;
        if (source.Lag > 1)
        {
            DateTime[] earlier = own.TakeEarlier(cycle - source.LagSpan, cycle.AddTicks(-1));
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

    /// <summary>From the deadline on, an incomplete cycle serves, or else an older one.</summary>
    private (CycleInput Input, DateTime Cycle)? Find(SourceSite own)
    {
        SourceInput source = own.Source;
        bool isOverdue = order.Overdue.Contains(source.Name);
        string? trouble = null;
        foreach (DateTime cycle in site.Pipeline.CyclesServing(source, order.Cycle))
        {
            try
            {
                CycleInput input = own.Take(
                    cycle,
                    source.FilesOf(cycle),
                    new(own.ShapeBefore(cycle), isOverdue),
                    shared
                );
                if (input.IsNonsense)
                {
                    trouble ??= input.Notes.OfType<IncompleteInput>().First().Finding;
                    continue;
                }

                if (trouble is not null)
                {
                    _notes.Add(new OlderCycleUsed(trouble, cycle) { Source = source.Name });
                }

                _notes.AddRange(input.Notes);
                return (input, cycle);
            }
            catch (InputNotReadyException error) when (!isOverdue || error.IsGrowing)
            {
                throw new InputNotReadyException($"{source.Name}: {error.Message}", error.IsGrowing);
            }
            catch (Exception error) when (Errors.Unwrap(error) is InputNotReadyException or InputException)
            {
                trouble ??= Errors.Unwrap(error).Message;
            }
        }

        _notes.Add(new SourceLeftOut(trouble ?? "") { Source = source.Name });
        return null;
    }
}

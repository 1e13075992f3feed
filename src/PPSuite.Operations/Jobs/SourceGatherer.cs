using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// Finds what each source of a blend has for one cycle. It waits for a source until that source's deadline.
/// </summary>
internal sealed class SourceGatherer(JobSite site, JobOrder order)
{
    private readonly Pipeline _pipeline = site.Pipeline;
    private readonly List<string> _shortfalls = [];

    /// <paramref name="needed"/> are the sources that the model uses. The others are only archived.
    public CycleInput Gather(IReadOnlyList<string> needed)
    {
        List<(NamedSource Source, CycleInput Input, DateTime Cycle)> found = [];
        foreach (SourceInput source in _pipeline.Sources)
        {
            JobSite own = site.For(source);
            if (!needed.Contains(source.Name))
            {
                TakeEarlier(own, order.Cycle - source.MaxAge - TimeSpan.FromDays(1), order.Cycle);
            }
            else if (Find(source, own) is var (input, cycle))
            {
                found.Add((Named(source, own, input, cycle), input, cycle));
            }
        }

        if (found is not [var first, ..])
        {
            throw new InputNotReadyException(string.Join(' ', _shortfalls));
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
        return new(
            request,
            shape,
            _shortfalls.Count == 0 ? null : string.Join(' ', _shortfalls),
            found.Any(each => each.Input.IsArchived)
        );
    }

    /// <summary>
    /// So that a product does not depend on the order in which cycles ran. A damaged cycle is left for a repair.
    /// </summary>
    public static DateTime[] TakeEarlier(JobSite site, DateTime from, DateTime to, CycleShape? expected = null)
    {
        DateTime[] cycles = [.. site.Pipeline.Between(from, to)];
        foreach (DateTime earlier in cycles.Order().Where(cycle => !File.Exists(site.Forecasts.RecordOf(cycle))))
        {
            site.Intake.TryTake(earlier, expected ?? ShapeBefore(site, earlier));
        }

        return site.Forecasts.Usable(cycles);
    }

    private static CycleShape? ShapeBefore(JobSite site, DateTime cycle)
    {
        IEnumerable<DateTime> sameHour = site.Forecasts.Cycles.Where(each =>
            each < cycle && each.TimeOfDay == cycle.TimeOfDay
        );
        return sameHour
            .Reverse()
            .Select(site.Forecasts.Find)
            .FirstOrDefault(record => record is { Flaws: null })
            ?.Shape;
    }

    private static NamedSource Named(SourceInput source, JobSite own, CycleInput input, DateTime cycle)
    {
        IEnumerable<string> files = input.Forecasts.Files;
        if (source.Lag > 1)
        {
            DateTime[] earlier = TakeEarlier(
                own,
                cycle - Lagging.Span(source.Lag, source.Cycles.Count),
                cycle.AddTicks(-1)
            );
            files = files.Concat(
                input.IsArchived
                    ? own.Forecasts.Request(earlier, own.Reporter).Files
                    : earlier.SelectMany(own.Pipeline.OwnInputs).Select(file => file.Path)
            );
        }

        return source.Named([.. files]) with
        {
            Options = input.Forecasts.Options,
            Leads = input.Forecasts.Leads,
        };
    }

    /// <summary>From the deadline on, an incomplete cycle serves, or else an older one.</summary>
    private (CycleInput Input, DateTime Cycle)? Find(SourceInput source, JobSite own)
    {
        bool isOverdue = order.Overdue.Contains(source.Name);
        string? trouble = null;
        foreach (DateTime cycle in _pipeline.CyclesServing(source, order.Cycle))
        {
            try
            {
                CycleInput input = CycleInput.Take(
                    own,
                    cycle,
                    own.Pipeline.OwnInputs(cycle),
                    ShapeBefore(own, cycle),
                    isOverdue
                );
                if (input.IsNonsense)
                {
                    trouble ??= input.Shortfall;
                    continue;
                }

                string standIn = trouble is null ? "" : $"{trouble} Its cycle of {Text.Time(cycle)} stands in.";
                if ($"{standIn} {input.Shortfall}".Trim() is not "" and var shortfall)
                {
                    _shortfalls.Add($"{source.Name}: {shortfall}");
                }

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

        _shortfalls.Add($"The source {source.Name} is missing. {trouble}");
        return null;
    }
}

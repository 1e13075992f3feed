using PPSuite.Formats.Products;

namespace PPSuite.Engine.Timing;

/// <summary>
/// Brings values from one <see cref="TimeAxis"/> to another: to a later cycle, to a blend's leads, or into longer
/// windows. Reports come onto a forecast's windows in the same way. Only <see cref="FinerLeads"/> interpolates.
/// </summary>
internal static partial class Retiming
{
    /// <summary>The index of the lead that is nearest to a time. Of two that are as near, it is the earlier.</summary>
    public static int Nearest(TimeSpan[] leads, TimeSpan time)
    {
        int found = Array.BinarySearch(leads, time);
        int after = Math.Min(found >= 0 ? found : ~found, leads.Length - 1);
        return after > 0 && time - leads[after - 1] <= leads[after] - time ? after - 1 : after;
    }

    /// <summary>
    /// A source's axis, counted from the cycles of a product. What is valid before a cycle is left out.
    /// </summary>
    /// <param name="own">The source's axis.</param>
    /// <param name="serving">For each of the product's cycles, the source's cycle that serves it.</param>
    /// <param name="has">Says whether a cycle of the source has one of its leads.</param>
    public static TimeAxis FromLaterCycles(
        TimeAxis own,
        IReadOnlyDictionary<DateTime, DateTime> serving,
        Func<DateTime, TimeSpan, bool> has
    )
    {
        SortedDictionary<TimeSpan, TimeSpan?> lengths = [];
        Dictionary<DateTime, TimeSpan[]> byCycle = [];
        foreach ((DateTime cycle, DateTime used) in serving)
        {
            List<TimeSpan> leads = [];
            foreach ((TimeSpan lead, TimeSpan? length) in own.Leads.Zip(own.Lengths))
            {
                if (used + lead >= cycle && has(used, lead))
                {
                    leads.Add(used + lead - cycle);
                    lengths.TryAdd(leads[^1], length);
                }
            }

            byCycle[cycle] = [.. leads];
        }

        return new([.. lengths.Keys], [.. lengths.Values]) { LeadsByCycle = byCycle };
    }

    /// <summary>The first source's leads, and then those of each other that lie beyond all before it.</summary>
    public static TimeSpan[] Joined(IEnumerable<TimeAxis> sources)
    {
        List<TimeSpan> leads = [];
        foreach (TimeAxis source in sources)
        {
            leads.AddRange([.. source.Leads.Where(lead => leads.Count == 0 || lead > leads[^1])]);
        }

        return [.. leads];
    }

    /// <summary>
    /// The axis of a blend. It has the first source's leads, and the leads of training that any source has. Where the
    /// sources' valid times fall between those, as at a new cycle hour, it has theirs.
    /// </summary>
    /// <param name="first">The axis of the blend's first source, or null where that is missing.</param>
    /// <param name="sources">The axes of all the sources that are there, in order.</param>
    /// <param name="trained">The leads of training. None beyond their range is used.</param>
    public static TimeAxis OfBlend(TimeAxis? first, TimeAxis[] sources, TimeSpan[] trained)
    {
        bool IsOffered(TimeSpan lead) => sources.Any(source => source.Has(lead));
        bool LiesBesideLostLead(TimeSpan lead) =>
            !IsOffered(trained.LastOrDefault(each => each <= lead))
            || !IsOffered(trained.FirstOrDefault(each => each >= lead));

        TimeSpan[] wanted =
        [
            .. first?.Leads ?? [],
            .. trained.Where(IsOffered),
            .. Joined(sources).Where(LiesBesideLostLead),
        ];
        TimeSpan[] leads = [.. wanted.Where(lead => lead >= trained[0] && lead <= trained[^1]).Distinct().Order()];
        return new(leads, [.. leads.Select(lead => sources.First(source => source.Has(lead)).LengthNear(lead))]);
    }

    /// <summary>
    /// The leads whose own windows meet end to end and make up a window, latest first. Null where none do.
    /// </summary>
    public static TimeSpan[]? Tiles(TimeAxis parts, Window window)
    {
        List<TimeSpan> tiles = [];
        TimeSpan end = window.End;
        while (end > window.Start && parts.Has(end) && parts.LengthNear(end) is { Ticks: > 0 } length)
        {
            tiles.Add(end);
            end -= length;
        }

        return end == window.Start ? [.. tiles] : null;
    }

    /// <summary>The leads within a window. Null where the axis begins too late or ends too early to fill it.</summary>
    public static TimeSpan[]? Samples(TimeAxis samples, Window window)
    {
        TimeSpan[] within = Array.FindAll(samples.Leads, lead => lead > window.Start && lead <= window.End);
        if (within.Length == 0)
        {
            return null;
        }

        bool reachesStart =
            within[0] - samples.StepBefore(within[0]) <= window.Start
            || within[0] - samples.LengthNear(within[0]) <= window.Start;
        bool reachesEnd = within[^1] < samples.Leads[^1] || within[^1] + samples.StepBefore(within[^1]) > window.End;
        return reachesStart && reachesEnd ? within : null;
    }
}

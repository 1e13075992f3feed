using PPSuite.Formats.Products;

namespace PPSuite.Engine.Timing;

/// <summary>When a variable has values. Each is an instant, or a statistic of a <see cref="Window"/>.</summary>
/// <param name="Leads">Where the values are filed, in order.</param>
/// <param name="Lengths">The length of the window at each lead, or null for an instant.</param>
internal sealed record TimeAxis(TimeSpan[] Leads, TimeSpan?[] Lengths)
{
    /// <summary>Where it is set, each window is a day in this zone. Otherwise a window ends at its lead.</summary>
    public TimeZoneInfo? DayZone { get; init; }

    /// <summary>The leads of each cycle, where cycles may differ in them.</summary>
    public IReadOnlyDictionary<DateTime, TimeSpan[]>? LeadsByCycle { get; init; }

    /// <summary>The length of the window, if all leads have the same one; otherwise null.</summary>
    public TimeSpan? CommonLength =>
        Lengths.Where(length => length != TimeSpan.Zero).Distinct().ToArray() is [var only] ? only : null;

    public static TimeAxis Of(TimeSpan[] leads, TimeSpan? length) => new(leads, [.. leads.Select(_ => length)]);

    public TimeSpan[] LeadsIn(DateTime cycle) =>
        LeadsByCycle is null ? Leads : LeadsByCycle.GetValueOrDefault(cycle, []);

    public bool Has(TimeSpan lead) => Array.BinarySearch(Leads, lead) >= 0;

    public TimeSpan? LengthNear(TimeSpan lead) => Lengths[Retiming.Nearest(Leads, lead)];

    public Window? WindowAt(DateTime cycle, TimeSpan lead) => Window.At(cycle, lead, LengthNear(lead), DayZone);

    /// <summary>The time since the lead before. The first lead has the step that follows it.</summary>
    public TimeSpan StepBefore(TimeSpan lead)
    {
        int index = Math.Max(Array.IndexOf(Leads, lead), 1);
        return index < Leads.Length ? Leads[index] - Leads[index - 1] : TimeSpan.Zero;
    }
}

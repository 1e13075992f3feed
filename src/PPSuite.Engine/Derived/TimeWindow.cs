using PPSuite.Formats.Files;

namespace PPSuite.Engine.Derived;

/// <summary>A length of time up to each lead or, with a zone, each day there.</summary>
internal sealed record TimeWindow(TimeSpan Length, TimeZoneInfo? Zone = null)
{
    public static TimeWindow Parse(string text)
    {
        if (text.Split([' ', '\t'], 2, StringSplitOptions.TrimEntries) is ["day", .. var zone])
        {
            return new(TimeSpan.FromDays(1), zone is [var name] ? Instants.Zone(name) : TimeZoneInfo.Utc);
        }

        return Durations.TryParse(text) is { Ticks: > 0 } length
            ? new(length)
            : throw new InputException(
                $"{Text.Quote(text)} is no window. Write a length such as 24h, or a day as 'day Europe/Berlin'."
            );
    }

    /// <summary>The window that a lead belongs to, as leads. Midnight belongs to the day that it ends.</summary>
    public (TimeSpan Start, TimeSpan End) Around(DateTime cycle, TimeSpan lead)
    {
        if (Zone is null)
        {
            return (lead - Length, lead);
        }

        DateTime day = TimeZoneInfo
            .ConvertTimeFromUtc(DateTime.SpecifyKind((cycle + lead).AddTicks(-1), DateTimeKind.Utc), Zone)
            .Date;

        // Unlike a conversion, this serves where the clocks skip midnight.
        TimeSpan LeadOf(DateTime midnight) =>
            midnight - Zone.GetUtcOffset(DateTime.SpecifyKind(midnight, DateTimeKind.Unspecified)) - cycle;
        return (LeadOf(day), LeadOf(day.AddDays(1)));
    }

    public override string ToString() => Zone is null ? $"{Text.Hours(Length)} h" : $"the day in {Zone.Id}";
}

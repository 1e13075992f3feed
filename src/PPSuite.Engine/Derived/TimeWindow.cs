using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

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

    public Window Around(DateTime cycle, TimeSpan lead) => Window.At(cycle, lead, Length, Zone)!.Value;

    public override string ToString() => Zone is null ? $"{Text.Hours(Length)} h" : $"the day in {Zone.Id}";
}

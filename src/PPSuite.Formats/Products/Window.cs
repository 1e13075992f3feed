namespace PPSuite.Formats.Products;

/// <summary>The time that a sum, a mean or an extreme covers, counted from the reference time.</summary>
internal readonly record struct Window(TimeSpan Start, TimeSpan End)
{
    public TimeSpan Length => End - Start;

    /// <summary>
    /// The window of the value that is filed at a lead. It is the local day around that lead if there is a zone, and
    /// otherwise it ends at the lead. Null for an instant.
    /// </summary>
    public static Window? At(DateTime cycle, TimeSpan lead, TimeSpan? length, TimeZoneInfo? dayZone)
    {
        if (dayZone is not null)
        {
            return DayAround(cycle, lead, dayZone);
        }

        return length is { } known ? new(lead - known, lead) : null;
    }

    /// <summary>Midnight belongs to the day that it ends.</summary>
    private static Window DayAround(DateTime cycle, TimeSpan lead, TimeZoneInfo zone)
    {
        DateTime justBefore = DateTime.SpecifyKind((cycle + lead).AddTicks(-1), DateTimeKind.Utc);
        DateTime day = TimeZoneInfo.ConvertTimeFromUtc(justBefore, zone).Date;

        // Unlike a conversion, this serves where the clocks skip midnight.
        TimeSpan LeadOf(DateTime midnight) =>
            midnight - zone.GetUtcOffset(DateTime.SpecifyKind(midnight, DateTimeKind.Unspecified)) - cycle;

        return new(LeadOf(day), LeadOf(day.AddDays(1)));
    }
}

using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>One of a row's times, in UTC.</summary>
internal sealed class TimeReader(Table table, TimeSpelling spelling)
{
    private readonly StampReader _stamps = new(table, spelling);
    private bool? _isDaily;
    private Dictionary<int, bool>? _secondPasses;

    public TableZone Zone => spelling.Zone;

    /// <summary>True where no row has a time of day.</summary>
    public bool IsDaily =>
        _isDaily ??= spelling.Columns.Clock is null && table.Rows().All(row => !_stamps.Read(row).HasClock);

    public DateTime Read(Row row)
    {
        Stamp stamp = _stamps.Read(row);
        return stamp.Offset is { } offset
            ? DateTime.SpecifyKind(stamp.Time, DateTimeKind.Utc) - offset
            : ToUtc(row, stamp.Time);
    }

    /// <summary>When the day ends that a row is dated with.</summary>
    public DateTime EndOfDay(Row row, DayEnd end) => ToUtc(row, _stamps.Read(row).Time.Date + end.AfterMidnight);

    /// <summary>Without summer time, which is the larger of a year's two offsets.</summary>
    private static TimeSpan StandardOffset(TimeZoneInfo zone, int year)
    {
        TimeSpan january = zone.GetUtcOffset(new DateTime(year, 1, 15));
        TimeSpan july = zone.GetUtcOffset(new DateTime(year, 7, 15));
        return january < july ? january : july;
    }

    private DateTime ToUtc(Row row, DateTime time)
    {
        (TimeZoneInfo zone, bool isStandard) = Zone.Of(row);
        DateTime asUtc = DateTime.SpecifyKind(time, DateTimeKind.Utc);
        if (ReferenceEquals(zone, TimeZoneInfo.Utc))
        {
            return asUtc;
        }

        if (isStandard)
        {
            return asUtc - StandardOffset(zone, time.Year);
        }

        if (
            zone.IsAmbiguousTime(time)
            && (_secondPasses ??= SettleRepeatedHours()).TryGetValue(row.Line, out bool isSecond)
        )
        {
            TimeSpan[] offsets = zone.GetAmbiguousTimeOffsets(time);
            return asUtc - (isSecond ? offsets.Min() : offsets.Max());
        }

        if (zone.IsAmbiguousTime(time) || zone.IsInvalidTime(time))
        {
            throw table.Fault(
                row,
                spelling.Columns.Date,
                $"{time:yyyy-MM-dd HH:mm} falls in the hour that {zone.Id} skips or repeats, and the order of the "
                    + "rows does not settle it. Give that row its offset. If the file has no summer time, "
                    + "pass a fixed one, as in --time-zone +01:00."
            );
        }

        return TimeZoneInfo.ConvertTimeToUtc(time, zone);
    }

    private Dictionary<int, bool> SettleRepeatedHours()
    {
        Column? station = table.Header.Find("station", UsualKeys.Station);
        Column? variable = table.Header.Find("variable", UsualKeys.Variable);
        Dictionary<(string Station, string Variable), List<(int Line, DateTime Local, bool IsRepeated)>> series = [];
        foreach (Row row in table.Rows())
        {
            if (_stamps.Read(row) is { Offset: null } stamp)
            {
                series.TryAdd((row[station], row[variable]), []);
                series[(row[station], row[variable])]
                    .Add((row.Line, stamp.Time, Zone.Of(row).Zone.IsAmbiguousTime(stamp.Time)));
            }
        }

        return series.Values.SelectMany(RepeatedHour.Settle).ToDictionary();
    }
}

using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>
/// How a table spells one of its times: the columns, the order of a date, what bare numbers count, and the zone.
/// </summary>
internal sealed partial class TimeSpelling(Table table, Header header, TimeColumns columns)
{
    /// <summary>So many stamps that are no dates are not a slip of the pen.</summary>
    private const int FewestCounts = 3;

    public TimeColumns Columns => columns;

    /// <summary>The value is null where nothing shows whether the day or the month comes first.</summary>
    public Reasoned<bool?> DayFirst => field ??= SettleOrder();

    /// <summary>True for seconds, or a decimal part of them, since 1970. 2024013106 could be that or a date.</summary>
    public bool IsUnixTime { get; } = CountsFromEpoch(header, columns);

    public TableZone Zone => field ??= new(table, columns);

    public IEnumerable<DialectPart> Describe()
    {
        string headers = string.Join(", ", columns.All.Select(column => Text.Quote(column.Header)));
        yield return IsUnixTime
            ? new("time", $"{headers}, as Unix time", "its numbers are no dates")
            : new("time", headers, "the headers or the first rows show it");
        if (header.FirstRows.Any(row => TimeText.HasOpenOrder(TimeText.Date(row[columns.Date]))))
        {
            yield return new("date order", DayFirst.Value == false ? "month first" : "day first", DayFirst.Why);
        }

        yield return new("zone", Zone.Description, Zone.Why);
    }

    private static bool CountsFromEpoch(Header header, TimeColumns columns)
    {
        if (columns.Clock is not null || !header.Holds(columns.Date, Count().IsMatch))
        {
            return false;
        }

        static bool IsDate(string cell) =>
            TimeText.Date(cell) is { Success: true } date && TimeText.DayOf(date, isDayFirst: true) is not null;
        static bool IsWholeMinute(string cell) =>
            long.TryParse(cell, out long count) && count % TimeSpan.SecondsPerMinute == 0;
        string[] counts = [.. header.FirstRows.Select(row => row[columns.Date]).Where(cell => !IsDate(cell))];
        bool areMostCounts =
            2 * counts.Length > header.FirstRows.Length && (counts.Length >= FewestCounts || counts.All(IsWholeMinute));
        return areMostCounts || columns.Date!.Key.Contains("unix") || columns.Date.Key.Contains("epoch");
    }

    /// <summary>An option comes first. In a table that it may not be meant for, the rows do.</summary>
    private Reasoned<bool?> SettleOrder()
    {
        ReadOptions options = header.Options;
        Reasoned<bool?>? given = options.DayFirst is { } order ? new(order, "--date-order says so") : null;
        Reasoned<bool?>? settled = options.AreHints ? InRows() ?? given : given ?? InRows();
        return settled ?? InHeader() ?? new(null, "dates with dots are written so everywhere");
    }

    private Reasoned<bool?>? InRows()
    {
        foreach (Row row in table.Rows())
        {
            if (TimeText.ShowsDayFirst(TimeText.Date(row[columns.Date])) is { } order)
            {
                return new(order, $"{Text.Quote(row[columns.Date])} shows it");
            }
        }

        return null;
    }

    private Reasoned<bool?>? InHeader() =>
        Pattern().Match($"{columns.Date?.Header} {columns.Date?.Remarks}") is { Success: true } pattern
            ? new(pattern.Groups["dayFirst"].Success, $"the header says {pattern.Value}")
            : null;

    /// <summary>Seconds, or milli-, micro- or nanoseconds.</summary>
    [GeneratedRegex("^[0-9]{9,10}([0-9]{3}){0,3}([.,][0-9]+)?$")]
    private static partial Regex Count();

    [GeneratedRegex(@"((?<dayFirst>dd\Wmm)|mm\Wdd)\Wy+", RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}

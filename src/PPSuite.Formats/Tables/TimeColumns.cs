using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>
/// The columns that together give one time of a row: a whole stamp, a date and a time of day, or their parts.
/// </summary>
internal sealed partial record TimeColumns(Column? Date)
{
    private static readonly string[] Moments =
    [
        "datetime",
        "timestamp",
        "validtime",
        "valid",
        "observationtime",
        "obstime",
        "timeutc",
        "datetimeutc",
        "messdatum",
        "zeitstempel",
        "time",
        "utc",
        "dateutc",
        "validutc",
        "localtime",
        "timelocal",
        "datetimelocal",
        "unixtime",
        "epoch",
    ];
    private static readonly string[] Dates = ["date", "datum", "yyyymmdd", "validdate", "obsdate", "fecha"];
    private static readonly string[] Clocks =
    [
        "hour",
        "hh",
        "hr",
        "hhmm",
        "uhrzeit",
        "zeit",
        "stunde",
        "hourutc",
        "heure",
        "hora",
        "ora",
        "tid",
    ];
    private static readonly string[] Spans =
    [
        "",
        "interval",
        "period",
        "time",
        "timestamp",
        "datetime",
        "valid",
        "window",
    ];

    public Column? Clock { get; private init; }

    public Column? Year { get; private init; }

    public Column? Month { get; private init; }

    public Column? Day { get; private init; }

    public Column? Minute { get; private init; }

    /// <summary>A column that has digits in every row.</summary>
    public Column Anchor => Date ?? Year!;

    public IEnumerable<Column> All => new[] { Date, Year, Month, Day, Clock, Minute }.OfType<Column>();

    /// <summary>The time of an observation. Null where no columns give a date.</summary>
    public static TimeColumns? Of(Header header)
    {
        Column? moment = Find(header, "time", Moments);
        Column? date = Find(header, "date", Dates);

        // A column that is only called "time" may hold just the time of day.
        bool isNamedByProducer = moment is not null && header.Producer?.HeadersOf("time").Length > 0;
        bool isWhole = date is null && moment is not null && KeyWithoutZone(moment) is not ("time" or "");
        if (isNamedByProducer || isWhole)
        {
            return new(moment);
        }

        if ((date is null ? DateParts(header) : new(date)) is not { } day)
        {
            return moment is null ? EndOf(header) ?? StartOf(header) : new(moment);
        }

        Column? next = header.After(day.Day ?? day.Date);
        Column? clock = Find(header, "hour", Clocks)
            ?? moment
            ?? (header.Holds(next, TimeOfDay().IsMatch) ? next : null);
        Column? minute = header.Find("minute", "minute", "minutes", "mi", "mn")
            ?? Following(header, clock, "mm", "min");
        return day with { Clock = clock, Minute = clock is null ? null : minute };
    }

    /// <summary>Where the window of a row's values starts, or null where no column says so.</summary>
    public static TimeColumns? StartOf(Header header) =>
        Bound(header, "start", "start", "begin", "beginning", "from", "von");

    public static TimeColumns? EndOf(Header header) => Bound(header, "end", "end", "ending", "to", "until", "bis");

    private static TimeColumns? Bound(Header header, string role, params string[] words)
    {
        string[] keys = [.. words.SelectMany(word => Spans.SelectMany(span => new[] { span + word, word + span }))];
        Column? column = Find(header, role, keys);
        bool holdsTimes = header.FirstRows.Length == 0 || header.Holds(column, cell => TimeText.Date(cell).Success);
        return column is not null && holdsTimes ? new(column) : null;
    }

    /// <summary>Also under a header that names its zone, as in "Hora UTC".</summary>
    private static Column? Find(Header header, string role, string[] keys) =>
        header.Find(role, keys)
        ?? header.Columns.FirstOrDefault(column =>
            keys.Any(key => column.Key.Contains(key)) && keys.Contains(KeyWithoutZone(column))
        );

    private static string KeyWithoutZone(Column column) =>
        Text.Key(
            string.Concat(
                Word().Matches(column.Name).Select(word => word.Value).Where(word => ZoneText.In(word) is null)
            )
        );

    /// <summary>MM and DD mean other things elsewhere, so they count only in their places after the year.</summary>
    private static TimeColumns? DateParts(Header header)
    {
        Column? year = header.Find("year", "year", "yyyy", "yr", "jahr", "yy");
        Column? month = header.Find("month", "month", "mo", "mon", "monat") ?? Following(header, year, "mm");
        Column? day = header.Find("day", "day", "dy", "tag") ?? Following(header, month, "dd");
        return year is null || month is null || day is null
            ? null
            : new(Date: null)
            {
                Year = year,
                Month = month,
                Day = day,
            };
    }

    private static Column? Following(Header header, Column? column, params string[] keys) =>
        header.After(column) is { } next && keys.Contains(next.Key) ? next : null;

    [GeneratedRegex("^[0-2]?[0-9]:[0-5][0-9]")]
    private static partial Regex TimeOfDay();

    [GeneratedRegex(@"(?:UTC|GMT)[+-][0-9:]+|[^\W_]+(?:/\w+)*")]
    private static partial Regex Word();
}

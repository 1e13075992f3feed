using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>
/// Times in a table, from one column or several. They are UTC unless the cell or the <see cref="TableZone"/> says
/// otherwise.
/// </summary>
internal sealed partial class TimeReader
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
    ];
    private static readonly DateTime SpreadsheetEpoch = new(1899, 12, 30);

    private readonly Table _table;
    private readonly ReadOptions _options;
    private readonly Column? _date;
    private readonly Column? _clock;
    private readonly Column? _year;
    private readonly Column? _month;
    private readonly Column? _day;
    private readonly Column? _minute;
    private readonly Lazy<bool?> _dayFirst;
    private readonly Lazy<TableZone> _zone;
    private readonly Lazy<bool> _isDaily;
    private readonly Lazy<Dictionary<int, bool>> _secondPasses;

    private (string Text, Stamp Stamp) _last = ("\n", default);

    private TimeReader(Table table, ReadOptions options, Column? only)
    {
        _table = table;
        _options = options;
        _dayFirst = new(() =>
            options.AreHints ? DayFirstEvidence() ?? options.DayFirst : options.DayFirst ?? DayFirstEvidence()
        );
        _zone = new(() => new(table, Columns, options));
        _isDaily = new(() => _clock is null && table.DataRows().All(row => !StampOf(row).HasClock));
        _secondPasses = new(SettleRepeatedHours);

        Column? moment = table.Find("time", Moments);
        Column? date = table.Find("date", Dates);

        // A column that is only called "time" may hold just the time of day.
        bool isNamedByProducer = moment is not null && table.Producer?.HeadersOf("time").Length > 0;
        bool isMomentWhole =
            isNamedByProducer || (date is null && moment is { Key: not ("time" or "timeutc" or "utc") });
        if (only is not null || isMomentWhole)
        {
            _date = only ?? moment;
            return;
        }

        if (date is null && DateParts(table) is { } parts)
        {
            (_year, _month, _day) = parts;
        }
        else if (date is null)
        {
            _date = moment;
            return;
        }

        _date = date;
        _clock = table.Find("hour", Clocks) ?? moment;
        _minute = _clock is null ? null : table.Find("minute", "minute", "minutes", "mi", "mn");
    }

    public IEnumerable<Column> Columns => new[] { _date, _clock, _year, _month, _day, _minute }.OfType<Column>();

    /// <summary>Null where the table has no columns that give a date.</summary>
    public static TimeReader? For(Table table, ReadOptions options, Column? only = null)
    {
        var reader = new TimeReader(table, options, only);
        return reader._date is null && reader._year is null ? null : reader;
    }

    public TableZone Zone => _zone.Value;

    /// <summary>True where no row has a time of day.</summary>
    public bool IsDaily => _isDaily.Value;

    public DateTime Read(Row row)
    {
        Stamp stamp = StampOf(row);
        return stamp.Offset is { } offset
            ? DateTime.SpecifyKind(stamp.Time, DateTimeKind.Utc) - offset
            : ToUtc(row, stamp.Time);
    }

    /// <summary>When the day ends that a row is dated with.</summary>
    public DateTime EndOfDay(Row row, DayEnd end) => ToUtc(row, StampOf(row).Time.Date + end.AfterMidnight);

    /// <summary>A date at midnight may have its hour in another column.</summary>
    private static bool HasOwnClock(string date)
    {
        string rest = date[TimeText.Date(date).Length..];
        return rest.Contains(':')
            && TimeText.Clock(rest) is { Success: true } clock
            && TimeText.TimeOfDay(clock) > TimeSpan.Zero;
    }

    /// <summary>Without summer time, which is the larger of a year's two offsets.</summary>
    private static TimeSpan StandardOffset(TimeZoneInfo zone, int year)
    {
        TimeSpan january = zone.GetUtcOffset(new DateTime(year, 1, 15));
        TimeSpan july = zone.GetUtcOffset(new DateTime(year, 7, 15));
        return january < july ? january : july;
    }

    private Stamp StampOf(Row row)
    {
        string text = TextOf(row);
        if (text != _last.Text)
        {
            Stamp stamp = Parse(row, text)
                ?? throw _table.Fault(
                    row,
                    _date ?? _year,
                    $"{Text.Quote(text)} is not a date and time that can be read. Write it as 2024-01-31T06:00Z."
                );
            _last = (text, stamp);
        }

        return _last.Stamp;
    }

    private static (Column Year, Column Month, Column Day)? DateParts(Table table)
    {
        Column? year = table.Find("year", "year", "yyyy", "yr", "jahr");
        Column? month = table.Find("month", "month", "mo", "mon", "monat");
        Column? day = table.Find("day", "day", "dy", "tag");
        return year is null || month is null || day is null ? null : (year, month, day);
    }

    /// <summary>The row's date and time of day, from all their columns, as one text.</summary>
    private string TextOf(Row row)
    {
        string date = _year is null ? row[_date] : $"{row[_year]}-{row[_month]}-{row[_day]}";
        if (_clock is null)
        {
            return date;
        }

        if (HasOwnClock(date))
        {
            return date;
        }

        string clock = row[_clock];
        if (clock == "")
        {
            throw _table.Fault(row, _clock, "the time of day is missing. Fill it in, or remove the row.");
        }

        bool hasOwnDate = clock.Length > "HH:mm:ss".Length && TimeText.Date(clock).Success;
        return hasOwnDate ? clock : $"{Midnight().Replace(date, "")} {WithMinutes(clock, row)}";
    }

    /// <summary>A bare number is hours and minutes, as in 630, or else the hour alone.</summary>
    private string WithMinutes(string clock, Row row)
    {
        if (!clock.All(char.IsAsciiDigit))
        {
            return clock;
        }

        if (clock.Length > 2 || _clock?.Key == "hhmm")
        {
            return clock.PadLeft(4, '0');
        }

        return $"{clock}:{row[_minute].PadLeft(2, '0')}";
    }

    private Stamp? Parse(Row row, string text)
    {
        Match date = TimeText.Date(text);
        Match clock = TimeText.Clock(text[date.Length..]);
        if (!date.Success || !clock.Success)
        {
            return FromCount(text);
        }

        bool isDayFirst = !TimeText.OrderMatters(date) || IsDayFirst(row, date, text);
        if (TimeText.DayOf(date, isDayFirst) + TimeText.TimeOfDay(clock) is not { } time)
        {
            return null;
        }

        return new(time, TimeText.OffsetOf(clock), HasClock: clock.Groups["h"].Success);
    }

    /// <summary>Spreadsheets count days from the end of 1899; programs count seconds from 1970.</summary>
    private static Stamp? FromCount(string text)
    {
        if (
            !double.TryParse(
                text.Replace(',', '.'),
                NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out double count
            )
        )
        {
            return null;
        }

        return count switch
        {
            > 10_000 and < 80_000 => new(
                SpreadsheetEpoch.AddSeconds(Math.Round(count * TimeSpan.SecondsPerDay)),
                Offset: null,
                HasClock: count % 1 != 0
            ),
            > 3e8 and < 1.9e9 => new(DateTime.UnixEpoch.AddSeconds(Math.Round(count)), TimeSpan.Zero, HasClock: true),
            _ => null,
        };
    }

    private bool IsDayFirst(Row row, Match date, string text)
    {
        if (_dayFirst.Value is { } known)
        {
            return known;
        }

        // Dates with dots are written day first everywhere.
        if (TimeText.HasDots(date))
        {
            return true;
        }

        throw _table.Fault(
            row,
            _date,
            $"{Text.Quote(text)} could be day first or month first, and no other row shows which. "
                + "Pass --date-order dmy or --date-order mdy."
        );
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

        if (zone.IsAmbiguousTime(time) && _secondPasses.Value.TryGetValue(row.Line, out bool isSecond))
        {
            TimeSpan[] offsets = zone.GetAmbiguousTimeOffsets(time);
            return asUtc - (isSecond ? offsets.Min() : offsets.Max());
        }

        if (zone.IsAmbiguousTime(time) || zone.IsInvalidTime(time))
        {
            throw _table.Fault(
                row,
                _date,
                $"{time:yyyy-MM-dd HH:mm} falls in the hour that {zone.Id} skips or repeats, and the order of the "
                    + "rows does not settle it. Give that row its offset. If the file has no summer time, "
                    + "pass a fixed one, as in --time-zone +01:00."
            );
        }

        return TimeZoneInfo.ConvertTimeToUtc(time, zone);
    }

    private Dictionary<int, bool> SettleRepeatedHours()
    {
        Column? station = _table.Find("station", Headers.Station);
        Column? variable = _table.Find("variable", Headers.Variable);
        Dictionary<(string Station, string Variable), List<(int Line, DateTime Local, bool IsRepeated)>> series = [];
        foreach (Row row in _table.DataRows())
        {
            if (StampOf(row) is { Offset: null } stamp)
            {
                series.TryAdd((row[station], row[variable]), []);
                series[(row[station], row[variable])]
                    .Add((row.Line, stamp.Time, Zone.Of(row).Zone.IsAmbiguousTime(stamp.Time)));
            }
        }

        return series.Values.SelectMany(RepeatedHour.Settle).ToDictionary();
    }

    private bool? DayFirstEvidence() =>
        _table
            .DataRows()
            .Select(row => TimeText.ShowsDayFirst(TimeText.Date(row[_date])))
            .FirstOrDefault(order => order is not null);

    [GeneratedRegex("[T ]00:00(:00)?$")]
    private static partial Regex Midnight();

    /// <summary>A time as its cells give it. With no offset, it is in the table's zone.</summary>
    private readonly record struct Stamp(DateTime Time, TimeSpan? Offset, bool HasClock);
}

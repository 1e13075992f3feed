using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>
/// Times in a table, from one column or several. They are UTC unless the cell, or <c>--time-zone</c>, says otherwise.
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
    private (string Text, DateTime Time) _last = ("\n", default);

    private TimeReader(Table table, ReadOptions options, Column? only)
    {
        _table = table;
        _options = options;
        _dayFirst = new(() => options.DayFirst ?? DayFirstEvidence());

        Column? moment = table.Find("time", Moments);
        Column? date = table.Find("date", Dates);

        // A column that is only called "time" may hold just the time of day.
        bool isMomentWhole = date is null && moment is { Key: not ("time" or "timeutc" or "utc") };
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

    public DateTime Read(Row row)
    {
        string text = TextOf(row);
        if (text != _last.Text)
        {
            DateTime time = Parse(row, text)
                ?? throw _table.Fault(
                    row,
                    _date ?? _year,
                    $"{Text.Quote(text)} is not a date and time that can be read. Write it as 2024-01-31T06:00Z."
                );
            _last = (text, time);
        }

        return _last.Time;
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

    private DateTime? Parse(Row row, string text)
    {
        Match date = TimeText.Date(text);
        Match clock = TimeText.Clock(text[date.Length..]);
        if (!date.Success || !clock.Success)
        {
            return FromCount(row, text);
        }

        bool isDayFirst = !TimeText.OrderMatters(date) || IsDayFirst(row, date, text);
        if (TimeText.DayOf(date, isDayFirst) + TimeText.TimeOfDay(clock) is not { } time)
        {
            return null;
        }

        return TimeText.OffsetOf(clock) is { } offset
            ? DateTime.SpecifyKind(time, DateTimeKind.Utc) - offset
            : ToUtc(row, time);
    }

    /// <summary>Spreadsheets count days from the end of 1899; programs count seconds from 1970.</summary>
    private DateTime? FromCount(Row row, string text)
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
            > 10_000 and < 80_000 => ToUtc(
                row,
                SpreadsheetEpoch.AddSeconds(Math.Round(count * TimeSpan.SecondsPerDay))
            ),
            > 3e8 and < 1.9e9 => DateTime.UnixEpoch.AddSeconds(Math.Round(count)),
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
        if (_options.TimeZone is not { } zone)
        {
            if (Columns.FirstOrDefault(column => LocalTime().IsMatch(column.Header)) is { } local)
            {
                throw _table.Fault(
                    row,
                    local,
                    "the times are not UTC. Name their zone, as in --time-zone Europe/Berlin or --time-zone +01:00."
                );
            }

            return DateTime.SpecifyKind(time, DateTimeKind.Utc);
        }

        if (zone.IsAmbiguousTime(time) || zone.IsInvalidTime(time))
        {
            throw _table.Fault(
                row,
                _date,
                $"{time:yyyy-MM-dd HH:mm} falls in the hour that {zone.Id} skips or repeats. "
                    + "Give that row its offset, or use a fixed one such as --time-zone +01:00."
            );
        }

        return TimeZoneInfo.ConvertTimeToUtc(time, zone);
    }

    private bool? DayFirstEvidence() =>
        _table
            .Rows()
            .Select(row => TimeText.ShowsDayFirst(TimeText.Date(row[_date])))
            .FirstOrDefault(order => order is not null);

    [GeneratedRegex("[T ]00:00(:00)?$")]
    private static partial Regex Midnight();

    [GeneratedRegex(
        @"local|lokal|(?<![a-z])(LST|LT|MEZ|MESZ|CES?T|BST|[ECMP][SD]T|JST|KST|IST|AE[SD]T)(?![a-z])"
            + @"|(UTC|GMT)\s?[+-]0?[1-9]|/[A-Z][a-z]+_?[A-Za-z]*[\])]",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex LocalTime();
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>Times in a table, from one column or several. They are UTC unless the cell, or <c>--time-zone</c>, says otherwise.</summary>
internal sealed partial class TimeReader
{
    private static readonly string[] Moments = ["datetime", "timestamp", "validtime", "valid", "observationtime", "obstime", "timeutc", "datetimeutc", "messdatum", "zeitstempel", "time", "utc", "dateutc", "validutc", "localtime", "timelocal", "datetimelocal"];
    private static readonly string[] Dates = ["date", "datum", "yyyymmdd", "validdate", "obsdate", "fecha"];
    private static readonly string[] Clocks = ["hour", "hh", "hr", "hhmm", "uhrzeit", "zeit", "stunde", "hourutc", "heure", "hora"];
    private static readonly string[] Months = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

    private readonly Table _table;
    private readonly ReadOptions _options;
    private readonly Column? _date, _clock, _year, _month, _day, _minute;
    private readonly Lazy<bool?> _dayFirst;
    private (string Text, DateTime Time) _last = ("\n", default);

    private TimeReader(Table table, ReadOptions options, Column? only)
    {
        (_table, _options, _dayFirst) = (table, options, new(() => options.DayFirst ?? DayFirstEvidence()));
        (Column? moment, Column? date) = (table.Find("time", Moments), table.Find("date", Dates));
        if (only is not null || (moment is not null && (moment.Key is not ("time" or "timeutc" or "utc") && date is null)))
        {
            _date = only ?? moment;
            return;
        }

        (_year, _month, _day) = date is not null ? default : (table.Find("year", "year", "yyyy", "yr", "jahr"), table.Find("month", "month", "mo", "mon", "monat"), table.Find("day", "day", "dy", "tag"));
        (_year, _month, _day) = _year is null || _month is null || _day is null ? default : (_year, _month, _day);
        (_date, _clock) = date is null && _year is null ? (moment, null) : (date, table.Find("hour", Clocks) ?? moment);
        _minute = _clock is null ? null : table.Find("minute", "minute", "minutes", "mi", "mn");
    }

    public IEnumerable<Column> Columns => new[] { _date, _clock, _year, _month, _day, _minute }.OfType<Column>();

    /// <summary>Null where the table has no columns that give a date.</summary>
    public static TimeReader? For(Table table, ReadOptions options, Column? only = null) => new TimeReader(table, options, only) is var reader && (reader._date ?? reader._year) is not null ? reader : null;

    public DateTime Read(Row row)
    {
        string text = _year is not null ? $"{row[_year]}-{row[_month]}-{row[_day]}" : row[_date];
        if (_clock is not null)
        {
            string clock = row[_clock];
            text = DatePart().IsMatch(clock) && clock.Length > 8 ? clock : $"{Midnight().Replace(text, "")} " + (!clock.All(char.IsAsciiDigit) || clock == "" ? clock
                : clock.Length > 2 || _clock.Key == "hhmm" ? clock.PadLeft(4, '0') : $"{clock}:{(_minute is null ? "00" : row[_minute].PadLeft(2, '0'))}");
            if (clock == "")
            {
                throw _table.Fault(row, _clock, "the time of day is missing. Fill it in, or remove the row.");
            }
        }

        if (text != _last.Text)
        {
            _last = (text, Parse(row, text) ?? throw _table.Fault(row, _date ?? _year, $"{Text.Quote(text)} is not a date and time that can be read. Write it as 2024-01-31T06:00Z."));
        }

        return _last.Time;
    }

    private static int Number(Group group) => group.Success ? int.Parse(group.ValueSpan, CultureInfo.InvariantCulture) : 0;

    private DateTime? Parse(Row row, string text)
    {
        Match date = DatePart().Match(text), clock = ClockPart().Match(text[date.Length..]);
        if (!date.Success || !clock.Success)
        {
            // Spreadsheets count days from the end of 1899; programs count seconds from 1970.
            return !double.TryParse(text.Replace(',', '.'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number) ? null
                : number is > 10_000 and < 80_000 ? ToUtc(row, new DateTime(1899, 12, 30).AddSeconds(Math.Round(number * 86_400)))
                : number is > 3e8 and < 1.9e9 ? DateTime.UnixEpoch.AddSeconds(Math.Round(number)) : null;
        }

        (int year, int month, int day) = (Number(date.Groups["y"]), Number(date.Groups["m"]), Number(date.Groups["d"]));
        month = date.Groups["name"].Success ? Array.IndexOf(Months, date.Groups["name"].Value.ToLowerInvariant()) + 1 : month;
        if (date.Groups["a"].Success)
        {
            (int first, int second) = (Number(date.Groups["a"]), Number(date.Groups["b"]));

            // Dates with dots are written day first everywhere.
            bool dayFirst = first == second || (_dayFirst.Value ?? (date.Groups["mark"].Value == "." ? true : throw _table.Fault(row, _date,
                $"{Text.Quote(text)} could be day first or month first, and no other row shows which. Pass --date-order dmy or --date-order mdy.")));
            (day, month) = dayFirst ? (first, second) : (second, first);
        }

        year += year >= 100 ? 0 : year >= 70 ? 1900 : 2000;
        (int hour, int minute, int seconds, string half) = (Number(clock.Groups["h"]), Number(clock.Groups["min"]), Number(clock.Groups["s"]), clock.Groups["half"].Value.ToUpperInvariant());
        if (year is < 1700 or > 2500 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month) || hour > (half == "" ? 24 : 12) || minute > 59 || seconds > 60)
        {
            return null;
        }

        DateTime time = new DateTime(year, month, day) + new TimeSpan(half == "" ? hour : hour % 12 + (half == "P" ? 12 : 0), minute, seconds);
        return clock.Groups["zone"].Length == 0 ? ToUtc(row, time)
            : DateTime.SpecifyKind(time, DateTimeKind.Utc) - (clock.Groups["sign"].Value == "-" ? -1 : 1) * new TimeSpan(Number(clock.Groups["zh"]), Number(clock.Groups["zm"]), 0);
    }

    private DateTime ToUtc(Row row, DateTime time)
    {
        if (_options.TimeZone is not { } zone)
        {
            return Columns.FirstOrDefault(column => LocalTime().IsMatch(column.Header)) is { } local
                ? throw _table.Fault(row, local, "the times are not UTC. Name their zone, as in --time-zone Europe/Berlin or --time-zone +01:00.")
                : DateTime.SpecifyKind(time, DateTimeKind.Utc);
        }

        return zone.IsAmbiguousTime(time) || zone.IsInvalidTime(time)
            ? throw _table.Fault(row, _date, $"{time:yyyy-MM-dd HH:mm} falls in the hour that {zone.Id} skips or repeats. Give that row its offset, or use a fixed one such as --time-zone +01:00.")
            : TimeZoneInfo.ConvertTimeToUtc(time, zone);
    }

    private bool? DayFirstEvidence() => _table.Rows().Select(row => DatePart().Match(row[_date]))
        .Select(date => Number(date.Groups["a"]) > 12 ? true : Number(date.Groups["b"]) > 12 ? false : (bool?)null).FirstOrDefault(order => order is not null);

    [GeneratedRegex(@"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?(?:(?<y>[0-9]{4})[-/.](?<m>[0-9]{1,2})[-/.](?<d>[0-9]{1,2})|(?<y>(?:19|20)[0-9]{2})(?<m>[01][0-9])(?<d>[0-3][0-9])"
        + @"|(?<a>[0-9]{1,2})(?<mark>[-/.])\s?(?<b>[0-9]{1,2})[-/.]\s?(?<y>[0-9]{4}|[0-9]{2})|(?<d>[0-9]{1,2})[-. ]+(?<name>[a-z]{3})[a-z]*[-., ]+(?<y>[0-9]{4}|[0-9]{2})"
        + @"|(?<name>[a-z]{3})[a-z]*\.? +(?<d>[0-9]{1,2}),? +(?<y>[0-9]{4}))", RegexOptions.IgnoreCase)]
    private static partial Regex DatePart();

    [GeneratedRegex(@"^[T_:,\s]*(?:(?:(?<h>[0-9]{1,2})[:.h](?<min>[0-9]{2})(?:[:.](?<s>[0-9]{2})(?:[.,][0-9]+)?)?|(?<h>[0-9]{2})(?<min>[0-9]{2})(?<s>[0-9]{2})?|(?<h>[0-9]{1,2}))\s*(?:(?<half>[ap])\.?m\.?)?)?"
        + @"\s*(?<zone>(?:Z|UTC|GMT)?(?:(?<sign>[+-])(?<zh>[01]?[0-9]):?(?<zm>[0-5][0-9])?)?)$", RegexOptions.IgnoreCase)]
    private static partial Regex ClockPart();

    [GeneratedRegex("[T ]00:00(:00)?$")]
    private static partial Regex Midnight();

    [GeneratedRegex(@"local|lokal|(?<![a-z])(LST|LT|MEZ|MESZ|CES?T|BST|[ECMP][SD]T|JST|KST|IST|AE[SD]T)(?![a-z])|(UTC|GMT)\s?[+-]0?[1-9]|/[A-Z][a-z]+_?[A-Za-z]*[\])]", RegexOptions.IgnoreCase)]
    private static partial Regex LocalTime();
}

using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>A time as its cells give it. With no offset, it is in the table's zone.</summary>
internal readonly record struct Stamp(DateTime Time, TimeSpan? Offset, bool HasClock);

/// <summary>Parses the cells of one of a row's times, by the table's spelling.</summary>
internal sealed partial class StampReader(Table table, TimeSpelling spelling)
{
    private static readonly DateTime SpreadsheetEpoch = new(1899, 12, 30);

    private readonly TimeColumns _columns = spelling.Columns;
    private (string Text, Stamp Stamp) _last = ("\n", default);

    public Stamp Read(Row row)
    {
        if (_columns.Clock is null && row.ValueIn(_columns.Date) is DateTime typed)
        {
            return new(typed, typed.Kind == DateTimeKind.Utc ? TimeSpan.Zero : null, HasClock: true);
        }

        string text = TextOf(row);
        if (text != _last.Text)
        {
            Stamp stamp = Parse(row, text)
                ?? throw table.Fault(
                    row,
                    _columns.Anchor,
                    $"{Text.Quote(text)} is not a date and time that can be read. Write it as 2024-01-31T06:00Z."
                );
            _last = (text, stamp);
        }

        return _last.Stamp;
    }

    /// <summary>A date at midnight may have its hour in another column.</summary>
    private static bool HasOwnClock(string date)
    {
        string rest = date[TimeText.Date(date).Length..];
        return rest.Contains(':')
            && TimeText.Clock(rest) is { Success: true } clock
            && TimeText.TimeOfDay(clock) > TimeSpan.Zero;
    }

    private static double? NumberIn(string text) =>
        double.TryParse(
            text.Replace(',', '.'),
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out double count
        )
            ? count
            : null;

    /// <summary>The size of the number tells seconds from their thousandths, up to the year 2286.</summary>
    private static Stamp? FromUnixTime(string text)
    {
        const double Earliest = 1e8;
        const double Latest = 1e10;
        double? seconds = NumberIn(text);
        while (seconds is >= Latest and < double.PositiveInfinity)
        {
            seconds /= 1000;
        }

        return seconds is > Earliest and < Latest
            ? new(DateTime.UnixEpoch.AddSeconds(Math.Round(seconds.Value)), TimeSpan.Zero, HasClock: true)
            : null;
    }

    /// <summary>Spreadsheets count days from the end of 1899.</summary>
    private static Stamp? FromSerialDay(string text) =>
        NumberIn(text) is > 10_000 and < 80_000 and var days
            ? new(
                SpreadsheetEpoch.AddSeconds(Math.Round(days * TimeSpan.SecondsPerDay)),
                Offset: null,
                HasClock: days % 1 != 0
            )
            : null;

    /// <summary>The row's date and time of day, from all their columns, as one text.</summary>
    private string TextOf(Row row)
    {
        string date = _columns.Year is null
            ? row[_columns.Date]
            : $"{TimeText.FullYear(row[_columns.Year])}-{row[_columns.Month]}-{row[_columns.Day]}";
        if (_columns.Clock is null || HasOwnClock(date))
        {
            return date;
        }

        string clock = row[_columns.Clock];
        if (clock == "")
        {
            throw table.Fault(row, _columns.Clock, "the time of day is missing. Fill it in, or remove the row.");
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

        if (clock.Length > 2 || _columns.Clock?.Key == "hhmm")
        {
            return clock.PadLeft(4, '0');
        }

        return $"{clock}:{row[_columns.Minute].PadLeft(2, '0')}";
    }

    private Stamp? Parse(Row row, string text)
    {
        if (spelling.IsUnixTime)
        {
            return FromUnixTime(text);
        }

        Match date = TimeText.Date(text);
        Match clock = TimeText.Clock(text[date.Length..]);
        if (!date.Success || !clock.Success)
        {
            return FromSerialDay(text);
        }

        bool isDayFirst = !TimeText.OrderMatters(date) || IsDayFirst(row, date, text);
        if (TimeText.DayOf(date, isDayFirst) + TimeText.TimeOfDay(clock) is not { } time)
        {
            return null;
        }

        return new(time, TimeText.OffsetOf(clock), HasClock: clock.Groups["h"].Success);
    }

    private bool IsDayFirst(Row row, Match date, string text)
    {
        if (spelling.DayFirst.Value is { } known)
        {
            return known;
        }

        if (TimeText.HasDots(date))
        {
            return true;
        }

        throw table.Fault(
            row,
            _columns.Date,
            $"{Text.Quote(text)} could be day first or month first, and no other row shows which. "
                + "Pass --date-order dmy or --date-order mdy."
        );
    }

    [GeneratedRegex("[T ]00:00(:00)?$")]
    private static partial Regex Midnight();
}

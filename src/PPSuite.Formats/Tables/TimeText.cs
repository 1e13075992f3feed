using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Tables;

/// <summary>Dates and times of day as people write them.</summary>
internal static partial class TimeText
{
    // A year of two digits is from 1970 to 2069.
    private const int FirstShortYear = 70;
    private static readonly string[] Months =
    [
        "jan",
        "feb",
        "mar",
        "apr",
        "may",
        "jun",
        "jul",
        "aug",
        "sep",
        "oct",
        "nov",
        "dec",
    ];

    /// <summary>The date at the start of a text.</summary>
    public static Match Date(string text) => DatePart().Match(text);

    /// <summary>All that follows a date: a time of day and a zone, either of which may be absent.</summary>
    public static Match Clock(string text) => ClockPart().Match(text);

    /// <summary>True for a date such as 01/02/2024.</summary>
    public static bool OrderMatters(Match date) => Number(date, "a") != Number(date, "b");

    public static bool HasOpenOrder(Match date) => date.Groups["a"].Success;

    /// <summary>A year of two digits with its century. Any other text stays as it is.</summary>
    public static string FullYear(string year) =>
        year.Length <= 2 && int.TryParse(year, out int number) ? $"{FullYear(number)}" : year;

    public static bool HasDots(Match date) => date.Groups["mark"].Value == ".";

    /// <summary>Null where the date does not show which comes first.</summary>
    public static bool? ShowsDayFirst(Match date)
    {
        if (Number(date, "a") > Months.Length)
        {
            return true;
        }

        return Number(date, "b") > Months.Length ? false : null;
    }

    /// <summary>Null where there is no such day.</summary>
    public static DateTime? DayOf(Match date, bool isDayFirst)
    {
        bool hasOpenOrder = HasOpenOrder(date);
        int day = hasOpenOrder ? Number(date, isDayFirst ? "a" : "b") : Number(date, "d");
        int month = hasOpenOrder ? Number(date, isDayFirst ? "b" : "a") : MonthOf(date);
        int year = FullYear(Number(date, "y"));
        bool isReal =
            year is >= 1700 and <= 2500
            && month is >= 1 and <= 12
            && day >= 1
            && day <= DateTime.DaysInMonth(year, month);
        return isReal ? new(year, month, day) : null;
    }

    /// <summary>Null where there is no such time. 24:00 and a leap second pass.</summary>
    public static TimeSpan? TimeOfDay(Match clock)
    {
        int hour = Number(clock, "h");
        int minute = Number(clock, "min");
        int second = Number(clock, "s");
        string half = clock.Groups["half"].Value.ToUpperInvariant();
        if (hour > (half == "" ? 24 : 12) || minute > 59 || second > 60)
        {
            return null;
        }

        int hourOfDay = half switch
        {
            "A" => hour % 12,
            "P" => hour % 12 + 12,
            _ => hour,
        };
        return new(hourOfDay, minute, second);
    }

    /// <summary>Null where no zone is given.</summary>
    public static TimeSpan? OffsetOf(Match clock)
    {
        if (clock.Groups["zone"].Length == 0)
        {
            return null;
        }

        var offset = new TimeSpan(Number(clock, "zh"), Number(clock, "zm"), 0);
        return clock.Groups["sign"].Value == "-" ? -offset : offset;
    }

    private static int Number(Match match, string name) =>
        match.Groups[name] is { Success: true } group ? int.Parse(group.ValueSpan, CultureInfo.InvariantCulture) : 0;

    private static int MonthOf(Match date) =>
        date.Groups["name"] is { Success: true } name
            ? Array.IndexOf(Months, name.Value.ToLowerInvariant()) + 1
            : Number(date, "m");

    private static int FullYear(int year) =>
        year switch
        {
            >= 100 => year,
            >= FirstShortYear => 1900 + year,
            _ => 2000 + year,
        };

    [GeneratedRegex(
        @"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
            + "(?:(?<y>[0-9]{4})[-/.](?<m>[0-9]{1,2})[-/.](?<d>[0-9]{1,2})"
            + "|(?<y>(?:19|20)[0-9]{2})(?<m>[01][0-9])(?<d>[0-3][0-9])"
            + @"|(?<a>[0-9]{1,2})(?<mark>[-/.])\s?(?<b>[0-9]{1,2})[-/.]\s?(?<y>[0-9]{4}|[0-9]{2})"
            + "|(?<d>[0-9]{1,2})[-. ]+(?<name>[a-z]{3})[a-z]*[-., ]+(?<y>[0-9]{4}|[0-9]{2})"
            + @"|(?<name>[a-z]{3})[a-z]*\.? +(?<d>[0-9]{1,2}),? +(?<y>[0-9]{4}))",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex DatePart();

    [GeneratedRegex(
        @"^[T_:,\s]*(?:(?:(?<h>[0-9]{1,2})[:.h](?<min>[0-9]{2})(?:[:.](?<s>[0-9]{2})(?:[.,][0-9]+)?)?"
            + @"|(?<h>[0-9]{2})(?<min>[0-9]{2})(?<s>[0-9]{2})?|(?<h>[0-9]{1,2}))\s*(?:(?<half>[ap])\.?m\.?)?)?"
            + @"\s*(?<zone>(?:Z|UTC|GMT)?(?:(?<sign>[+-])(?<zh>[01]?[0-9]):?(?<zm>[0-5][0-9])?)?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ClockPart();
}

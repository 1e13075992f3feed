using System.Globalization;

namespace PPSuite.Formats.Files;

/// <summary>Times and time zones as users type them in options and settings.</summary>
internal static class Instants
{
    /// <summary>Text with no offset is UTC.</summary>
    public const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;

    private const int LargestOffsetHours = 14;

    private static readonly string[] Days = ["yyyy-MM-dd", "yyyyMMdd"];
    private static readonly string[] Times =
    [
        "yyyy-MM-dd'T'HH:mmK",
        "yyyy-MM-dd'T'HH:mm:ssK",
        "yyyy-MM-dd'T'HHK",
        "yyyy-MM-dd HH:mmK",
        "yyyy-MM-dd HH:mm:ssK",
        "yyyyMMddHH",
        "yyyyMMddHHmm",
        "yyyyMMdd'T'HHmmK",
    ];

    /// <summary>UTC unless it has an offset. Null where it is not a time.</summary>
    public static (DateTime Time, bool IsDay)? Parse(string text)
    {
        if (Exact(text, Days) is { } day)
        {
            return (day, true);
        }

        return Exact(text, Times) is { } time ? (time, false) : null;
    }

    public static DateHint Hint(string text)
    {
        if (Exact(text, ["yyyy-MM"]) is { } month)
        {
            return new(month, IsMonth: true);
        }

        DateTime day = Exact(text, Days)
            ?? throw new InputException(
                $"--date: {Text.Quote(text)} is not a date. Write it as 2024-01-31, or as 2024-01 for a whole month."
            );
        return new(day, IsMonth: false);
    }

    public static TimeZoneInfo Zone(string text)
    {
        bool looksLikeOffset = text is ['+' or '-', _, _, ':', _, _];
        if (
            looksLikeOffset
            && TimeSpan.TryParse(text.TrimStart('+'), CultureInfo.InvariantCulture, out TimeSpan offset)
            && offset.Duration().TotalHours <= LargestOffsetHours
        )
        {
            return TimeZoneInfo.CreateCustomTimeZone(text, offset, text, text);
        }

        if (!TimeZoneInfo.TryFindSystemTimeZoneById(text, out TimeZoneInfo? zone))
        {
            throw new InputException(
                $"The time zone {Text.Quote(text)} is not known. "
                    + "Use a name such as Europe/Berlin, or an offset such as +01:00."
            );
        }

        return zone;
    }

    /// <summary>Null where the text is in none of the formats, or is no time of any weather record.</summary>
    public static DateTime? Exact(string text, params string[] formats)
    {
        bool isTime = DateTime.TryParseExact(text, formats, CultureInfo.InvariantCulture, AsUtc, out DateTime time);
        return isTime && time.Year is > 1700 and < 9000 ? time : null;
    }
}

using System.Globalization;

namespace PPSuite.Formats;

/// <summary>Times and time zones as users type them in options and settings.</summary>
internal static class Instants
{
    private static readonly string[] Days = ["yyyy-MM-dd", "yyyyMMdd"];
    private static readonly string[] Times = ["yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ssK", "yyyy-MM-dd'T'HHK", "yyyy-MM-dd HH:mmK", "yyyy-MM-dd HH:mm:ssK", "yyyyMMddHH", "yyyyMMddHHmm", "yyyyMMdd'T'HHmmK"];

    /// <summary>UTC unless it has an offset. Null where it is not a time.</summary>
    public static (DateTime Time, bool IsDay)? Parse(string text) => Exact(text, Days) is { } day ? (day, true) : Exact(text, Times) is { } time ? (time, false) : null;

    public static DateHint Hint(string text) => Exact(text, ["yyyy-MM"]) is { } month ? new(month, true)
        : new(Exact(text, Days) ?? throw new InputException($"--date: {Text.Quote(text)} is not a date. Write it as 2024-01-31, or as 2024-01 for a whole month."), false);

    public static TimeZoneInfo Zone(string text) =>
        text is ['+' or '-', _, _, ':', _, _] && TimeSpan.TryParse(text.TrimStart('+'), CultureInfo.InvariantCulture, out TimeSpan offset) && offset.Duration().TotalHours <= 14
            ? TimeZoneInfo.CreateCustomTimeZone(text, offset, text, text)
            : TimeZoneInfo.TryFindSystemTimeZoneById(text, out TimeZoneInfo? zone) ? zone
            : throw new InputException($"The time zone {Text.Quote(text)} is not known. Use a name such as Europe/Berlin, or an offset such as +01:00.");

    private static DateTime? Exact(string text, string[] formats) =>
        DateTime.TryParseExact(text, formats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime time) && time.Year is > 1700 and < 9000 ? time : null;
}

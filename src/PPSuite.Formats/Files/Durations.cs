using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Files;

/// <summary>Lengths of time as users write them: 90s, 10min, 6h, 730d.</summary>
internal static partial class Durations
{
    public const string Expected = "a length of time such as 90s, 10min, 6h or 30d";

    public static TimeSpan Parse(string text) =>
        TryParse(text) ?? throw new InputException($"{Text.Quote(text)} is not {Expected}.");

    public static TimeSpan? TryParse(string text)
    {
        Match match = Pattern().Match(text);
        if (!match.Success || Unit(match.Groups[2].Value) is not { } unit)
        {
            return null;
        }

        return double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * unit;
    }

    /// <summary>
    /// Also as pandas, Python, NumPy and ISO 8601 write one: "1 days 06:00:00", "30:00:00", "21600 seconds" or PT6H.
    /// </summary>
    public static TimeSpan? TryParseStored(string text)
    {
        if (Counted().Match(text) is { Success: true } counted)
        {
            string unit = counted.Groups[2].Value;
            int zeros = unit switch
            {
                "ms" or "milliseconds" => 3,
                "us" or "microseconds" => 6,
                "ns" or "nanoseconds" => 9,
                _ => 0,
            };
            return Lengthened($"{counted.Groups[1].Value}e-{zeros}", Unit(zeros > 0 ? "s" : unit));
        }

        if (DaysAndClock().Match(text) is not { Success: true, Groups: var parts } || !text.Any(char.IsAsciiDigit))
        {
            return null;
        }

        TimeSpan? Part(string unit) => parts[unit].Success ? Lengthened(parts[unit].Value, Unit(unit)) : TimeSpan.Zero;
        return Part("d") + Part("h") + Part("m") + Part("s");
    }

    public static TimeSpan OfHours(double hours) => TimeSpan.FromSeconds(Math.Round(hours * 3600));

    public static TimeSpan? Unit(string name) =>
        name.ToLowerInvariant() switch
        {
            "s" or "sec" or "secs" or "second" or "seconds" => TimeSpan.FromSeconds(1),
            "m" or "min" or "mins" or "minute" or "minutes" => TimeSpan.FromMinutes(1),
            "h" or "hr" or "hrs" or "hour" or "hours" => TimeSpan.FromHours(1),
            "d" or "day" or "days" => TimeSpan.FromDays(1),
            _ => null,
        };

    /// <summary>Null for an unknown unit, and for more than any weather record spans.</summary>
    private static TimeSpan? Lengthened(string count, TimeSpan? unit)
    {
        const double MostDays = 1e5;
        double days = double.Parse(count, CultureInfo.InvariantCulture) * unit?.TotalDays ?? double.NaN;
        return days < MostDays ? OfHours(TimeSpan.HoursPerDay * days) : null;
    }

    [GeneratedRegex(@"^([0-9]+(?:\.[0-9]+)?)\s*([A-Za-z]+)$")]
    private static partial Regex Counted();

    [GeneratedRegex(
        @"^(?:(?<d>[0-9]+) days?,? \+?)?(?<h>[0-9]+):(?<m>[0-5][0-9])(?::(?<s>[0-5][0-9](?:\.[0-9]+)?))?$"
            + @"|^P(?:(?<d>[0-9]+)D)?(?:T(?:(?<h>[0-9]+)H)?(?:(?<m>[0-9]+)M)?(?:(?<s>[0-9]+(?:\.[0-9]+)?)S)?)?$"
    )]
    private static partial Regex DaysAndClock();

    [GeneratedRegex(@"^\s*([0-9]{1,5}(?:\.[0-9]+)?)\s*([A-Za-z]+)\s*$")]
    private static partial Regex Pattern();
}

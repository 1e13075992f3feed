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

    [GeneratedRegex(@"^\s*([0-9]{1,5}(?:\.[0-9]+)?)\s*([A-Za-z]+)\s*$")]
    private static partial Regex Pattern();
}

using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// Times and lengths of time as NetCDF coordinates hold them. A value that is missing or absurd gives null.
/// </summary>
internal static partial class CfTime
{
    private const double MostSeconds = 1e11;
    private const int FirstGregorianYear = 1582;

    /// <summary>As WRF writes it, with an underscore before the hour.</summary>
    public static DateTime? OfText(string text) =>
        DateTime.TryParse(text.Replace('_', 'T'), CultureInfo.InvariantCulture, Instants.AsUtc, out DateTime time)
            ? time
            : null;

    public static TimeSpan? Length(NcVariable coordinate, double value)
    {
        double seconds = value * SecondsIn(coordinate);
        return Math.Abs(seconds) < MostSeconds ? TimeSpan.FromSeconds(Math.Round(seconds)) : null;
    }

    public static DateTime?[] Decode(NcVariable time)
    {
        if (time.IsText)
        {
            return [.. time.Texts().Select(OfText)];
        }

        string calendar = time.Attributes["calendar"].ToLowerInvariant();
        if (calendar is not ("" or "standard" or "gregorian" or "proleptic_gregorian"))
        {
            throw new InputException(
                $"{time.File.Name}: {time.Name} uses the calendar {Text.Quote(calendar)}, "
                    + "whose days are not real dates. Give data on the standard calendar."
            );
        }

        DateTime epoch = Epoch(time, isProleptic: calendar == "proleptic_gregorian");
        DateTime? After(TimeSpan? since) =>
            since > DateTime.MinValue - epoch && since < DateTime.MaxValue - epoch ? epoch + since : null;
        return [.. time.Values.Select(value => After(Length(time, value)))];
    }

    private static double SecondsIn(NcVariable coordinate)
    {
        string unit = coordinate.Units.Split(' ')[0].ToLowerInvariant();
        return Durations.Unit(unit)?.TotalSeconds
            ?? unit switch
            {
                "nanoseconds" => 1e-9,
                "microseconds" => 1e-6,
                "milliseconds" => 1e-3,
                "" when IsVerif(coordinate) => coordinate.Name == "time" ? 1 : TimeSpan.SecondsPerHour,
                _ => throw new InputException(
                    $"{coordinate.File.Name}: {coordinate.Name} has the units {Text.Quote(coordinate.Units)}. "
                        + "It needs seconds, minutes, hours or days."
                ),
            };
    }

    /// <summary>verif's layout fixes its units without stating them.</summary>
    private static bool IsVerif(NcVariable coordinate) =>
        coordinate.File.Find("leadtime") is not null && coordinate.File.Find("location") is not null;

    private static DateTime Epoch(NcVariable time, bool isProleptic)
    {
        // CAMS leaves the epoch out of the units and puts it in the long name.
        Match match = Since().Match(time.Units) is { Success: true } stated
            ? stated
            : From().Match(time.Attributes["long_name"]);
        if (!match.Success && time.Units == "" && IsVerif(time))
        {
            return DateTime.UnixEpoch;
        }

        if (!match.Success)
        {
            throw new InputException(
                $"{time.File.Name}: {time.Name} has the units {Text.Quote(time.Units)}, "
                    + "which name no starting date. They must read like 'hours since 2024-01-01'."
            );
        }

        double Part(string name) =>
            match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
        try
        {
            // MADIS writes the first of January as 1-1-1970.
            bool hasMonth = match.Groups["month"].Success;
            DateTime date = DateOf(
                (int)Part("year"),
                hasMonth ? (int)Part("month") : 1,
                hasMonth ? (int)Part("day") : 1,
                isProleptic
            );
            double hours = Part("hour") - Part("zoneHours");
            double minutes = Part("minute") - Math.CopySign(Part("zoneMinutes"), Part("zoneHours"));
            return DateTime
                .SpecifyKind(date, DateTimeKind.Utc)
                .AddHours(hours)
                .AddMinutes(minutes)
                .AddSeconds(Part("second"));
        }
        catch (ArgumentOutOfRangeException)
        {
            throw new InputException(
                $"{time.File.Name}: {time.Name} counts from {Text.Quote(time.Units)}, "
                    + "which is not a date that can be used. Give it an epoch after the year 1."
            );
        }
    }

    /// <summary>
    /// Before October 1582 the standard calendar is the Julian one, whose year 1 starts before any
    /// <see cref="DateTime"/>.
    /// </summary>
    private static DateTime DateOf(int year, int month, int day, bool isProleptic)
    {
        if (isProleptic || year >= FirstGregorianYear)
        {
            return new(year, month, day);
        }

        ArgumentOutOfRangeException.ThrowIfEqual(year, 1);
        return new(year, month, day, new JulianCalendar());
    }

    [GeneratedRegex(
        @"since\s+(?:1-1-(?<year>[0-9]{4})|(?<year>[0-9]{1,4})-(?<month>[0-9]{1,2})-(?<day>[0-9]{1,2}))"
            + @"(?:[T _]+(?<hour>[0-9]{1,2})(?::(?<minute>[0-9]{1,2})(?::(?<second>[0-9]{1,2}(?:\.[0-9]+)?))?)?)?"
            + @"\s*(?:Z|UTC|GMT|(?<zoneHours>[+-]?[0-9]{1,2}):?(?<zoneMinutes>[0-9]{2})?)?\s*$"
    )]
    private static partial Regex Since();

    [GeneratedRegex(@"time from (?<year>[0-9]{4})(?<month>[0-9]{2})(?<day>[0-9]{2})\b")]
    private static partial Regex From();
}

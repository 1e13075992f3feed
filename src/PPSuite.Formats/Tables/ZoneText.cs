using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>What some words say of a time zone. <c>Zone</c> is null where they only say that times are local.</summary>
internal sealed record StatedZone(TimeZoneInfo? Zone, bool IsStandard = false, bool IsAbbreviation = false);

/// <summary>Time zones as files state them.</summary>
internal static partial class ZoneText
{
    private const int LargestOffsetHours = 14;

    /// <summary>Only those that mean one thing. CST, IST, BST and AST do not.</summary>
    private static readonly Dictionary<string, double> Abbreviations = new(StringComparer.OrdinalIgnoreCase)
    {
        ["CET"] = 1,
        ["MEZ"] = 1,
        ["CEST"] = 2,
        ["MESZ"] = 2,
        ["EET"] = 2,
        ["EEST"] = 3,
        ["EST"] = -5,
        ["EDT"] = -4,
        ["CDT"] = -5,
        ["MST"] = -7,
        ["MDT"] = -6,
        ["PST"] = -8,
        ["PDT"] = -7,
        ["JST"] = 9,
        ["KST"] = 9,
        ["AEST"] = 10,
        ["AEDT"] = 11,
        ["NZST"] = 12,
        ["NZDT"] = 13,
    };

    /// <summary>Null where the text names no zone.</summary>
    public static StatedZone? In(string text)
    {
        bool isStandard = Standard().IsMatch(text);
        if (Offset().Match(text) is { Success: true, Groups: var parts })
        {
            double minutes = parts["minutes"].Success
                ? double.Parse(parts["minutes"].Value, CultureInfo.InvariantCulture)
                : 0;
            double hours = double.Parse(parts["hours"].Value, CultureInfo.InvariantCulture) + minutes / 60;
            return new(Fixed(parts["sign"].Value == "+" ? hours : -hours), isStandard);
        }

        foreach (Match name in Name().Matches(text))
        {
            if (Named(name.Value) is { } zone)
            {
                return new(zone, isStandard);
            }
        }

        double[] offsets =
        [
            .. Word()
                .Matches(text)
                .Where(word => IsAbbreviation(word.Value, text))
                .Select(word => Abbreviations[word.Value])
                .Distinct(),
        ];
        if (offsets.Length > 0)
        {
            return new(offsets is [var only] ? Fixed(only) : null, isStandard, IsAbbreviation: true);
        }

        if (isStandard || Local().IsMatch(text))
        {
            return new(null, isStandard);
        }

        return Universal().IsMatch(text) ? new(TimeZoneInfo.Utc) : null;
    }

    /// <summary>
    /// The value under a key such as utc_offset or timezone. A bare number is hours or, if it is large, seconds.
    /// </summary>
    public static StatedZone? OfValue(string text)
    {
        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && !Offset().IsMatch(text)
        )
        {
            return new(Fixed(Math.Abs(number) > LargestOffsetHours ? number / TimeSpan.SecondsPerHour : number));
        }

        return text is "Z" or "z" ? new(TimeZoneInfo.Utc) : In(text);
    }

    /// <summary>Null for an offset that no place has.</summary>
    private static TimeZoneInfo? Fixed(double hours)
    {
        if (!(Math.Abs(hours) <= LargestOffsetHours) || hours * 4 % 1 != 0)
        {
            return null;
        }

        var offset = TimeSpan.FromHours(hours);
        return hours == 0 ? TimeZoneInfo.Utc : Instants.Zone($"{(hours < 0 ? '-' : '+')}{offset:hh\\:mm}");
    }

    private static TimeZoneInfo? Named(string name)
    {
        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out TimeZoneInfo? zone))
        {
            return zone;
        }

        return TimeZoneInfo
            .GetSystemTimeZones(skipSorting: true)
            .FirstOrDefault(each => each.Id.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>In a sentence, "est" and "cet" are French words.</summary>
    private static bool IsAbbreviation(string word, string text)
    {
        bool isFrench =
            word is "est" or "cet" && !text.TrimEnd(')', ']', '.', ' ').EndsWith(word, StringComparison.Ordinal);
        return Abbreviations.ContainsKey(word) && !isFrench;
    }

    [GeneratedRegex(
        @"(?:(?:UTC|GMT)\s?|^(?=[+-][0-9]{2}:?(?:00|30|45)$))(?<sign>[+\-−])\s?(?<hours>[01]?[0-9])(?::?(?<minutes>00|30|45))?(?![0-9])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Offset();

    [GeneratedRegex(
        @"\b(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Canada)(?:/[A-Za-z_-]+){1,2}",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Name();

    [GeneratedRegex("[A-Za-z]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"standard[ _]time|(?<![a-z])LST(?![a-z])|normalzeit|heure normale", RegexOptions.IgnoreCase)]
    private static partial Regex Standard();

    [GeneratedRegex(
        @"local|lokal|ortszeit|(?<![a-z])(LT|BST|CST|IST|AST|ADT)(?![a-z])"
            + @"|/(?!(day|month|year)\b)(?-i:[A-Z][a-z]+_?[A-Za-z]*)[\])]",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Local();

    [GeneratedRegex("(?<![a-z])(UTC|GMT)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex Universal();
}

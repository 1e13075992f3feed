using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Delimited;

/// <summary>Latitudes and longitudes as people write them.</summary>
internal static partial class Angles
{
    private const int PartsInDegree = 60;

    /// <summary>
    /// Decimal degrees, or degrees, minutes and seconds, with a sign or N, S, E or W. Null for anything else.
    /// </summary>
    public static double? Parse(string text)
    {
        // No angle has thousands, so either mark is the decimal one.
        string plain = text.Trim().Replace(',', '.').Replace('−', '-');
        Match match = Packed().Match(plain) is { Success: true } packed ? packed : Sexagesimal().Match(plain);
        double Part(string name) =>
            match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;

        if (!match.Success || Part("m") >= PartsInDegree || Part("s") > PartsInDegree)
        {
            return null;
        }

        int sign = match.Groups["minus"].Success ? -1 : 1;
        return sign * (Part("d") + (Part("m") + Part("s") / PartsInDegree) / PartsInDegree);
    }

    /// <summary>As in 5218N or 0044600E.</summary>
    [GeneratedRegex(
        @"^(?:(?<d>[0-9]{2})(?<m>[0-9]{2})(?<s>[0-9]{2})?(?:(?<minus>S)|N)|(?<d>[0-9]{3})(?<m>[0-9]{2})(?<s>[0-9]{2})?(?:(?<minus>W)|E))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Packed();

    /// <summary>A dash may part degrees from minutes. One at the end could be a minus, so it does not match.</summary>
    [GeneratedRegex(
        @"^(?:(?<minus>[-SW])|[+NE])?\s*(?<d>[0-9]{0,3}\.?[0-9]+)"
            + @"(?:\s*[°º˚d:\s-]\s*(?:(?<m>[0-9]{1,2}(?:\.[0-9]+)?)(?:\s*['′’m:\s-]\s*"
            + """(?:(?<s>[0-9]{1,2}(?:\.[0-9]+)?)\s*["″”'′’]*)?)?)?)?\s*(?:(?<minus>[SW])|[NE])?(?<!-)$""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Sexagesimal();
}

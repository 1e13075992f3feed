using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Transcripts;

/// <summary>ISD's full records, as the table in which NCEI also serves them.</summary>
internal static partial class IsdRecords
{
    private const int GroupsOfPrecipitation = 4;

    public static IEnumerable<object?[]>? Rows(TextFile file, string first) =>
        Mandatory().IsMatch(first) ? Transcribe(file) : null;

    private static IEnumerable<object?[]> Transcribe(TextFile file)
    {
        yield return
        [
            .. "STATION DATE LATITUDE LONGITUDE ELEVATION WND VIS TMP DEW SLP OC1 AA1 AA2 AA3 AA4".Split(' '),
        ];
        foreach ((int index, string line) in file.Lines().Index())
        {
            Match record = Mandatory().Match(line);
            if (!record.Success && line.Any(char.IsLetterOrDigit))
            {
                throw Transcript.Misfit(file, index, "ISD");
            }

            yield return record.Success ? RowOf(record.Groups, line[record.Length..].ToUpperInvariant()) : [];
        }
    }

    private static object?[] RowOf(GroupCollection record, string rest)
    {
        double Scaled(string name, double divisor) =>
            record[name].Value.Trim('+', '9') == ""
                ? double.NaN
                : double.Parse(record[name].Value, CultureInfo.InvariantCulture) / divisor;

        // Remarks and quality records follow the additional data, and may hold any text.
        string additional = rest.StartsWith("ADD", StringComparison.Ordinal)
            ? rest.Split(["REM", "EQD", "QNN"], 2, StringSplitOptions.None)[0]
            : "";
        MatchCollection sums = Precipitation().Matches(additional);
        return
        [
            record["station"].Value,
            record["time"].Value,
            Scaled("north", 1000),
            Scaled("east", 1000),
            Scaled("height", 1),
            Packed(record["wind"]),
            Packed(record["visibility"]),
            Packed(record["air"]),
            Packed(record["dew"]),
            Packed(record["pressure"]),
            Packed(Gust().Match(additional).Groups["part"]),
            .. Enumerable
                .Range(0, GroupsOfPrecipitation)
                .Select(at => at < sums.Count ? Packed(sums[at].Groups["part"]) : ""),
        ];
    }

    private static string Packed(Group parts) => string.Join(',', parts.Captures);

    [GeneratedRegex(
        "^[0-9]{4}(?<station>[0-9A-Z]{6}[0-9]{5})(?<time>[0-9]{12}).(?<north>[+-][0-9]{5})(?<east>[+-][0-9]{6}).{5}(?<height>[+-][0-9]{4}).{9}"
            + "(?<wind>[0-9]{3})(?<wind>.)(?<wind>.)(?<wind>[0-9]{4})(?<wind>.).{8}(?<visibility>[0-9]{6})(?<visibility>.).."
            + "(?<air>[+-][0-9]{4})(?<air>.)(?<dew>[+-][0-9]{4})(?<dew>.)(?<pressure>[0-9]{5})(?<pressure>.)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Mandatory();

    [GeneratedRegex("AA[1-4](?<part>[0-9]{2})(?<part>[0-9]{4})(?<part>.)(?<part>.)")]
    private static partial Regex Precipitation();

    [GeneratedRegex("OC1(?<part>[0-9]{4})(?<part>.)")]
    private static partial Regex Gust();
}

using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Transcripts;

/// <summary>
/// harp's vobs files: counts, a list of parameters with their hours, and a line for each station. The time is in the
/// file's name.
/// </summary>
internal static partial class Vobs
{
    private const int FirstVersionWithNames = 4;
    private const int WordsOfPlace = 4;
    private static readonly string[] EarlyNames =
    [
        "NN",
        "DD",
        "FF",
        "TT",
        "RH",
        "PS",
        "PE12",
        "QQ",
        "VI",
        "TD",
        "TX",
        "TN",
        "GG",
        "GX",
        "FX",
    ];

    public static IEnumerable<object?[]>? Rows(TextFile file, string[] first)
    {
        bool fits =
            first.Length > 2
            && Counts().IsMatch(first[0])
            && Words(first[1]) is [var count]
            && int.TryParse(count, out _);
        return fits ? Transcribe(file) : null;
    }

    private static string[] Words(string line) =>
        line.Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries);

    private static IEnumerable<object?[]> Transcribe(TextFile file)
    {
        DateTime time = Instants.Exact(TimeInName().Match(Path.GetFileName(file.Name)).Value, "yyyyMMddHH")
            ?? throw new InputException(
                $"{file.Name}: a vobs file has its time only in its name. Name it as in vobs2024013106."
            );
        (int Index, string[] Words)[] lines =
        [
            .. file.Lines().Select(Words).Index().Where(line => line.Item.Length > 0),
        ];
        int stations = int.Parse(lines[0].Words[0], CultureInfo.InvariantCulture);
        bool hasNames = int.Parse(lines[0].Words[2], CultureInfo.InvariantCulture) >= FirstVersionWithNames;
        int listed = hasNames
            ? Math.Clamp(int.Parse(lines[1].Words[0], CultureInfo.InvariantCulture), 0, lines.Length)
            : 0;
        string[] names = hasNames ? [.. lines.Skip(2).Take(listed).Select(line => NameOf(line.Words))] : EarlyNames;
        if (lines.Length < 2 + listed + stations)
        {
            throw new InputException(
                $"{file.Name}: it is cut short: its first line promises {Text.Count(stations, "station")}. "
                    + "Fetch it again."
            );
        }

        yield return ["vobs_station", "time", "latitude", "longitude", "elevation", .. names];
        foreach ((int index, string[] words) in lines.Skip(2 + listed).Take(stations))
        {
            if (words.Length < WordsOfPlace || (hasNames && words.Length != WordsOfPlace + names.Length))
            {
                throw Transcript.Misfit(file, index, "vobs");
            }

            IEnumerable<string> values = words
                .Skip(1)
                .Take(WordsOfPlace - 1 + names.Length)
                .Select(word =>
                    double.TryParse(word, CultureInfo.InvariantCulture, out double value) && value == -99 ? "" : word
                );
            yield return [words[0], time, .. values];
        }
    }

    /// <summary>With the hours that it covers, as in PE12.</summary>
    private static string NameOf(string[] words) =>
        words is [var name, var hours and not "0"] && !char.IsDigit(name[^1]) ? name + hours : words[0];

    [GeneratedRegex(@"^\s*[0-9]{1,6}[\s,;]+[0-9]{1,6}[\s,;]+[1-5]\s*$")]
    private static partial Regex Counts();

    [GeneratedRegex("(?:19|20)[0-9]{8}")]
    private static partial Regex TimeInName();
}

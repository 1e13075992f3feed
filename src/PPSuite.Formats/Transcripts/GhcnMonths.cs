using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Transcripts;

/// <summary>GHCN-Daily's .dly files, which have a line for each month and element, as rows of single days.</summary>
internal static partial class GhcnMonths
{
    private const int CharactersOfDay = 8;
    private const int CharactersOfValue = 5;

    public static IEnumerable<object?[]>? Rows(TextFile file, string first) =>
        Month().IsMatch(first) ? Transcribe(file) : null;

    private static IEnumerable<object?[]> Transcribe(TextFile file)
    {
        yield return ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG"];
        foreach ((int index, string line) in file.Lines().Index().Where(line => line.Item.Any(char.IsLetterOrDigit)))
        {
            Match month = Month().Match(line.ToUpperInvariant());
            if (!month.Success)
            {
                throw Transcript.Misfit(file, index, "GHCN-Daily");
            }

            foreach ((int day, char[] characters) in line[month.Length..].Chunk(CharactersOfDay).Index())
            {
                string entry = new string(characters).PadRight(CharactersOfDay);
                string value = entry[..CharactersOfValue].Trim();
                if (value == "-9999" || entry.Trim() == "")
                {
                    continue;
                }

                if (characters.Length < CharactersOfValue || !int.TryParse(value, CultureInfo.InvariantCulture, out _))
                {
                    throw Transcript.Misfit(file, index, "GHCN-Daily");
                }

                yield return
                [
                    month.Groups["id"].Value,
                    $"{month.Groups["month"]}{day + 1:00}",
                    month.Groups["element"].Value,
                    value,
                    entry[CharactersOfValue].ToString().Trim(),
                    entry[CharactersOfValue + 1].ToString().Trim(),
                ];
            }
        }
    }

    [GeneratedRegex(
        "^(?<id>[A-Z]{2}[A-Z0-9-]{9})(?<month>[12][0-9]{3}[01][0-9])(?<element>[A-Z][A-Z0-9]{3})(?=[ 0-9-]{4}[0-9])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Month();
}

using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>The station of a table that has no column for it.</summary>
internal static class SingleStation
{
    private static readonly string[] NoteKeys = ["climateidentifier", "stationid"];

    /// <summary>Null where neither the notes nor the file's name give it.</summary>
    public static string? Of(Table table)
    {
        Header header = table.Header;
        if (header is { Producer.IsStationBesideUnits: true, FurtherLines: [var units, ..] })
        {
            return units[0];
        }

        if (
            header.Producer?.StationInName is { } pattern
            && Regex.Match(Path.GetFileName(table.Name), pattern) is { Success: true } named
        )
        {
            return named.Groups[1].Value;
        }

        IEnumerable<string[]> pairs = header.Notes.Select(note =>
            note.Split(
                [header.Delimiter, ':', '='],
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
            )
        );
        return pairs.FirstOrDefault(pair => pair.Length == 2 && NoteKeys.Contains(Text.Key(pair[0])))?[1].Trim('"');
    }
}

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
        if (table.Producer is { IsStationBesideUnits: true })
        {
            return table.File.Lines().ElementAt(table.Notes.Count + 1).Split(table.Delimiter)[0];
        }

        if (
            table.Producer?.StationInName is { } pattern
            && Regex.Match(Path.GetFileName(table.File.Name), pattern) is { Success: true } named
        )
        {
            return named.Groups[1].Value;
        }

        IEnumerable<string[]> pairs = table.Notes.Select(note =>
            note.Split(
                [table.Delimiter, ':', '='],
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
            )
        );
        return pairs.FirstOrDefault(pair => pair.Length == 2 && NoteKeys.Contains(Text.Key(pair[0])))?[1].Trim('"');
    }
}

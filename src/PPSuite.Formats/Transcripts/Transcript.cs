using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Transcripts;

/// <summary>
/// Observations in layouts that are no tables with a header. Each gives its rows under one, for the one reader of
/// tables.
/// </summary>
internal static class Transcript
{
    private const int LinesJudged = 5;

    /// <summary>
    /// Null where the file is in none of these layouts.
    /// </summary>
    public static Sheet? Of(TextFile file)
    {
        string[] first = [.. file.Lines().Where(line => line.Trim() != "").Take(LinesJudged)];
        if (first.Length == 0)
        {
            return null;
        }

        IEnumerable<object?[]>? rows = HeaderlessRows.Rows(file, first[0])
            ?? IsdRecords.Rows(file, first[0])
            ?? GhcnMonths.Rows(file, first[0])
            ?? Vobs.Rows(file, first);
        return rows is null ? null : new(file.Name, rows) { HasAddedHeader = true, Noun = "line" };
    }

    public static InputException Misfit(TextFile file, int index, string layout) =>
        new(
            $"{file.Name}, line {index + 1}: it does not fit the layout of {layout}, as the first line does. "
                + "Correct or remove it, or fetch the file again."
        );
}

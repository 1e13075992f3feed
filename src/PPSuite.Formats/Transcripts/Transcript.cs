using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Transcripts;

/// <summary>
/// Observations in layouts that are no tables with a header. Each is written out as one, for the one reader of tables.
/// </summary>
internal static class Transcript
{
    private const int LinesJudged = 5;

    /// <summary>
    /// Null where the file is in none of these layouts. The header is a line that the file may not have had.
    /// </summary>
    public static InputFile? Of(TextFile file, ReadOptions options)
    {
        string[] first = [.. file.Lines().Where(line => line.Trim() != "").Take(LinesJudged)];
        if (first.Length == 0)
        {
            return null;
        }

        IEnumerable<string>? lines = HeaderlessRows.Lines(file, first[0])
            ?? IsdRecords.Lines(file, first[0])
            ?? GhcnMonths.Lines(file, first[0])
            ?? Vobs.Lines(file, first)
            ?? VerifText.Open(file, options)?.Observations();
        return lines is null ? null : InputFile.OfLines(file.Name, lines);
    }

    public static InputException Misfit(TextFile file, int index, string layout) =>
        new(
            $"{file.Name}, line {index + 1}: it does not fit the layout of {layout}, as the first line does. "
                + "Correct or remove it, or fetch the file again."
        );
}

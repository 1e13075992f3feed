using PPSuite.Formats.Files;

namespace PPSuite.Cli.Terminal;

internal static class Printing
{
    /// <summary>A line that may hold users' text, with nothing that a terminal would act on.</summary>
    public static void Line(this TextWriter output, string text) => output.WriteLine(Text.Printable(text));

    /// <summary>Rows in aligned columns. The first row is the header.</summary>
    public static void Table(this TextWriter output, IEnumerable<string[]> rows, string indent = "")
    {
        string[][] all = [.. rows.Select(row => Array.ConvertAll(row, Text.Printable))];
        int[] widths = [.. all[0].Select((_, column) => all.Max(row => row[column].Length))];
        foreach (string[] row in all)
        {
            output.WriteLine(
                indent + string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd()
            );
        }
    }
}

namespace PPSuite.Cli;

internal static class Printing
{
    /// <summary>Rows in aligned columns. The first row is the header.</summary>
    public static void Table(this TextWriter output, IEnumerable<string[]> rows, string indent = "")
    {
        string[][] all = [.. rows.Select(row => Array.ConvertAll(row, Text.Printable))];
        int[] widths = [.. all[0].Select((_, column) => all.Max(row => row[column].Length))];
        foreach (string[] row in all)
        {
            output.WriteLine(indent + string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd());
        }
    }
}

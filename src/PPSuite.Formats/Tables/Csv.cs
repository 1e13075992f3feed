using System.Globalization;

namespace PPSuite.Formats.Tables;

internal static class Csv
{
    private const string FormulaStarts = "=+-@\t\r";

    public static StreamWriter Create(string path) => new(path) { NewLine = "\n" };

    public static string Number(float value) =>
        float.IsNaN(value) ? "" : value.ToString("G7", CultureInfo.InvariantCulture);

    /// <summary>
    /// Text that a spreadsheet would run as a formula gets an apostrophe in front, which <see cref="Unguard"/> takes
    /// off again.
    /// </summary>
    public static string Cell(string text)
    {
        if (text.Length > 0 && FormulaStarts.Contains(text[0]))
        {
            text = "'" + text;
        }

        return text.Any(c => c is ',' or ';' or '"' or '\r' or '\n' or '\t')
            ? $"\"{text.Replace("\"", "\"\"")}\""
            : text;
    }

    /// <summary>Also reads ="06260", with which spreadsheets keep leading zeros.</summary>
    public static string Unguard(string text) =>
        text switch
        {
            ['\'', var first, ..] when FormulaStarts.Contains(first) || char.IsAsciiDigit(first) => text[1..],
            ['=', '"', .. var inner, '"'] => inner,
            _ => text,
        };
}

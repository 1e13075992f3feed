using System.IO.Compression;
using System.Xml;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Containers;

/// <summary>
/// Looks in a workbook for what its reader does not tell: damage, formulas that were never worked out, and how far the
/// cells with values reach.
/// </summary>
internal sealed class WorkbookCheck
{
    private const int Letters = 26;

    private int _rows;
    private int _columns;

    // A writer that leaves formulas to the next program stores zero for each, and asks to have them worked out.
    private bool _asksForCalculation;
    private bool _hasResults;
    private string? _firstFormula;

    /// <returns>The last row and column with a value in any sheet. Null for a binary workbook.</returns>
    public static (int Rows, int Columns)? Run(InputFile workbook)
    {
        if (!Archives.IsZip(workbook))
        {
            return null;
        }

        var check = new WorkbookCheck();
        using ZipArchive zip = Archives.Open(workbook);
        foreach (ZipArchiveEntry entry in zip.Entries)
        {
            Archives.Copy(entry, Stream.Null, workbook.Name);
        }

        foreach (ZipArchiveEntry entry in zip.Entries.Where(HoldsCellsOrSettings))
        {
            using Stream stream = entry.Open();
            using XmlReader xml = XmlReader.Create(stream);
            check.Scan(xml, $"{workbook.Name}, {Path.GetFileNameWithoutExtension(Text.Printable(entry.Name))}");
        }

        if (check is { _asksForCalculation: true, _hasResults: false, _firstFormula: { } place })
        {
            throw NotCalculated(place);
        }

        return check._rows == 0 ? null : (check._rows, check._columns);
    }

    private static bool HoldsCellsOrSettings(ZipArchiveEntry entry) =>
        entry.FullName.Equals("xl/workbook.xml", StringComparison.OrdinalIgnoreCase)
        || (
            entry.FullName.StartsWith("xl/worksheets/", StringComparison.OrdinalIgnoreCase)
            && entry.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
        );

    private static InputException NotCalculated(string place) =>
        new(
            $"{place}: this formula has no stored value. Open the workbook in a spreadsheet program, and save it again."
        );

    private static int ColumnOf(string reference) =>
        reference
            .TakeWhile(char.IsAsciiLetter)
            .Aggregate(0, (number, letter) => Letters * number + char.ToUpperInvariant(letter) - 'A' + 1);

    private void Scan(XmlReader xml, string sheet)
    {
        int row = 0;
        int column = 0;
        while (xml.Read())
        {
            switch (xml.NodeType == XmlNodeType.Element ? xml.LocalName : "")
            {
                case "calcPr":
                    _asksForCalculation = xml["fullCalcOnLoad"] is "1" or "true";
                    break;
                case "row":
                    row = int.TryParse(xml["r"], out int number) ? number : row + 1;
                    column = 0;
                    break;
                case "c":
                    column = xml["r"] is { } reference ? ColumnOf(reference) : column + 1;
                    if (HasValue(xml, sheet))
                    {
                        _rows = Math.Max(_rows, row);
                        _columns = Math.Max(_columns, column);
                    }

                    break;
            }
        }
    }

    /// <summary>Reads to the end of a cell.</summary>
    private bool HasValue(XmlReader xml, string sheet)
    {
        string? reference = xml["r"];
        bool isText = xml["t"] == "str";
        bool isFormula = false;
        string value = "";
        string element = "";
        int depth = xml.IsEmptyElement ? int.MaxValue : xml.Depth;
        while (depth < int.MaxValue && xml.Read() && xml.Depth > depth)
        {
            element = xml.NodeType == XmlNodeType.Element ? xml.LocalName : element;
            isFormula |= element == "f";
            if (xml.NodeType == XmlNodeType.Text && element != "f")
            {
                value = xml.Value;
            }
        }

        if (isFormula)
        {
            string place = $"{sheet}, cell {Text.Printable(reference ?? "")}";
            _firstFormula ??= place;
            _hasResults |= value != "0";
            if (value == "" && !isText)
            {
                throw NotCalculated(place);
            }
        }

        return value != "";
    }
}

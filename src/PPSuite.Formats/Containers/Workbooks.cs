using System.Text;
using ExcelDataReader;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Containers;

/// <summary>The sheets of an Excel workbook, each as a table whose lines are its rows.</summary>
internal static class Workbooks
{
    /// <summary>Dates before this are times of day or lengths of time, which Excel counts from 1900.</summary>
    private const int FirstYear = 1901;

    static Workbooks() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static IEnumerable<InputFile> Sheets(InputFile workbook)
    {
        try
        {
            using FileStream stream = File.OpenRead(workbook.Path);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(stream);
            List<InputFile> sheets = [];
            do
            {
                sheets.Add(InputFile.OfLines($"{workbook.Name}/{Text.Printable(reader.Name)}", Lines(reader)));
            } while (reader.NextResult());
            return sheets;
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw new InputException(
                $"{workbook.Name}: it cannot be read as a workbook ({Text.Quote(error.Message)}). "
                    + "Save it again with no password, or save the sheet as CSV.",
                error
            );
        }
    }

    private static IEnumerable<string> Lines(IExcelDataReader reader)
    {
        while (reader.Read())
        {
            yield return Cells.Line(Enumerable.Range(0, reader.FieldCount).Select(column => ValueAt(reader, column)));
        }
    }

    /// <summary>Only its format tells a date from that date's midnight.</summary>
    private static object? ValueAt(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            DateTime { Year: < FirstYear } clock => clock.TimeOfDay,
            DateTime { TimeOfDay.Ticks: 0 } day
                when reader.GetNumberFormatString(column)?.Contains('h', StringComparison.OrdinalIgnoreCase) != true =>
                DateOnly.FromDateTime(day),
            var other => other,
        };
}

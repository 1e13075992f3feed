using System.Text;
using ExcelDataReader;
using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Containers;

/// <summary>The sheets of an Excel workbook, each with its typed rows.</summary>
internal static class Workbooks
{
    /// <summary>Dates before this are times of day or lengths of time, which Excel counts from 1900.</summary>
    private const int FirstYear = 1901;

    static Workbooks() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static IEnumerable<InputFile> Sheets(InputFile workbook)
    {
        try
        {
            (int Rows, int Columns)? used = WorkbookCheck.Run(workbook);
            using FileStream stream = File.OpenRead(workbook.Path);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(stream);
            List<InputFile> sheets = [];
            do
            {
                string name = $"{workbook.Name}/{Text.Printable(reader.Name)}";
                int rows = Math.Min(reader.RowCount, used?.Rows ?? int.MaxValue);
                int columns = Math.Min(reader.FieldCount, used?.Columns ?? int.MaxValue);
                TableSources.RequireWithinLimits(name, rows, columns);
                sheets.Add(new(name, workbook.Path, FileFormat.Sheet) { Rows = RowsOf(reader, rows, columns) });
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

    private static List<object?[]> RowsOf(IExcelDataReader reader, int rows, int columns)
    {
        List<object?[]> read = [];
        while (read.Count < rows && reader.Read())
        {
            read.Add([.. Enumerable.Range(0, columns).Select(column => ValueAt(reader, column))]);
        }

        return read;
    }

    /// <summary>Only its format tells a date from that date's midnight.</summary>
    private static object? ValueAt(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            DateTime { Year: < FirstYear } clock => ToSecond(clock.TimeOfDay),
            TimeSpan length => ToSecond(length),
            DateTime { TimeOfDay.Ticks: 0 } day
                when reader.GetNumberFormatString(column)?.Contains('h', StringComparison.OrdinalIgnoreCase) != true =>
                DateOnly.FromDateTime(day),
            DateTime time => Cell.Rounded(time),
            string text => text.ReplaceLineEndings(" ").Trim(),
            double number => number,
            int number => (double)number,
            null => null,
            var other => $"{other}",
        };

    private static TimeSpan ToSecond(TimeSpan length) => TimeSpan.FromSeconds(Math.Round(length.TotalSeconds));
}

using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Containers;

internal static class TableSources
{
    /// <summary>True for the formats that hold one table, or text.</summary>
    public static bool Fits(InputFile file) => file.Format is FileFormat.Text or FileFormat.Parquet or FileFormat.Sheet;

    public static ITableSource Of(InputFile file, ReadOptions options) =>
        file.Format switch
        {
            FileFormat.Parquet => new Sheet(file.Name, ParquetRows.Of(file)) { HasAddedHeader = true },
            FileFormat.Sheet => new Sheet(file.Name, file.Rows),
            _ => new TextFile(file, options),
        };

    /// <summary>Refuses a table that a small file packs, before any of it is unpacked.</summary>
    public static void RequireWithinLimits(string name, long rows, long columns)
    {
        if (rows > Limits.RowsInPackedTable || (double)rows * columns > Limits.CellsInPackedTable)
        {
            throw new InputException(
                $"{name}: it has {Text.Count(rows, "row")} of {Text.Count(columns, "column")}, and the limit is "
                    + $"{Limits.RowsInPackedTable:N0} rows and {Limits.CellsInPackedTable:N0} cells. Split it."
            );
        }
    }
}

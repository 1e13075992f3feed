namespace PPSuite.Formats.Files;

/// <summary>Input beyond these is refused. docs/formats.md states them.</summary>
internal static class Limits
{
    public const int PointsInField = 100_000_000;
    public const int CharactersInLine = 1_000_000;
    public const int BytesInMessage = 1 << 30;
    public const long UnpackedBytes = 16L << 30;
    public const int FieldsInVariable = 5_000_000;
    public const int Members = 10_000;
    public const int LinesBeforeHeader = 200;

    /// <summary>Of Parquet and workbooks, in which a small file can hold a vast table.</summary>
    public const int RowsInPackedTable = 25_000_000;
    public const int CellsInPackedTable = 250_000_000;
}

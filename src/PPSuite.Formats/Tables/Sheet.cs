namespace PPSuite.Formats.Tables;

/// <summary>
/// A table whose cells are typed: a workbook's sheet, Parquet, or a file of another layout. Its rows may be read
/// several times.
/// </summary>
internal sealed class Sheet(string name, IEnumerable<object?[]> rows) : ITableSource
{
    private const char DelimiterOfNotes = ',';

    private readonly Lazy<object?[][]> _head = new(() => [.. rows.Take(ITableSource.LinesInHead)]);

    public string Name => name;

    /// <summary>True where the first row is no row of the file, and so does not count in messages.</summary>
    public bool HasAddedHeader { get; init; }

    /// <summary>What messages call a row.</summary>
    public string Noun { get; init; } = "row";

    public IReadOnlyList<string> Head =>
        field ??= [.. _head.Value.Select(cells => string.Join(DelimiterOfNotes, cells.Select(Cell.TextOf)))];

    public IEnumerable<char> DelimitersIn(int index) => [DelimiterOfNotes];

    public Row RowInHead(int index, char delimiter) => new(index + 1, _head.Value[index]);

    public IEnumerable<Row> RowsAfter(int lines, char delimiter) =>
        rows.Select((cells, index) => new Row(index + 1, cells)).Skip(lines);

    public string PlaceOf(int line) => $"{Noun} {(HasAddedHeader ? line - 1 : line)}";
}

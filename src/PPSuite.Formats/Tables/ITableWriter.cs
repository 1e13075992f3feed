namespace PPSuite.Formats.Tables;

internal enum CellKind
{
    Text,
    Time,
    Hours,
    Position,
    Label,
    Value,
}

/// <summary>
/// Takes a table a cell at a time, row by row. Disposing it before <see cref="Finish"/> leaves the file unfinished.
/// </summary>
internal interface ITableWriter : IDisposable
{
    void Start(IReadOnlyList<(string Header, CellKind Kind)> columns);

    void Write(string text);

    void Write(DateTime time);

    /// <summary>NaN is an empty cell.</summary>
    void Write(double number);

    void EndRow();

    void Finish();
}

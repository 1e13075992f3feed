namespace PPSuite.Formats.Tables;

internal enum CellKind
{
    Text,
    Time,

    /// <summary>A time that is shown in the table's zone.</summary>
    LocalTime,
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
    /// <summary>With no <paramref name="zone"/>, local times are UTC.</summary>
    void Start(IReadOnlyList<(string Header, CellKind Kind)> columns, TimeZoneInfo? zone = null);

    void Write(string text);

    void Write(DateTime time);

    /// <summary>NaN is an empty cell.</summary>
    void Write(double number);

    void EndRow();

    void Finish();
}

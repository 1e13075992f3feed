namespace PPSuite.Formats.Tables;

/// <summary>
/// A row of a table. A cell is trimmed text, a double, a DateTime, a DateOnly, a TimeSpan or null. Those that the row
/// lacks at its end are empty.
/// </summary>
internal readonly record struct Row(int Line, object?[] Cells)
{
    public string this[Column? column] => Cell.TextOf(ValueIn(column));

    public string this[int index] => index < Cells.Length ? Cell.TextOf(Cells[index]) : "";

    public int Filled => Cells.Count(cell => !Cell.IsEmpty(cell));

    public bool IsComment => Cells is [string first, ..] && first.StartsWith('#');

    /// <summary>True for a row with a number or a time, and false for one of names, units or other words.</summary>
    public bool HasData
    {
        get
        {
            // A line of units may begin with the station's number.
            bool hasUnits = Cells.Count(cell => cell is string text && Cell.UnitsIn(text) is not null) > 1;
            return Cells.Skip(hasUnits && !TimeText.Date(this[0]).Success ? 1 : 0).Any(Cell.IsData);
        }
    }

    public object? ValueIn(Column? column) =>
        column is not null && column.Index < Cells.Length ? Cells[column.Index] : null;
}

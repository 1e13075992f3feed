namespace PPSuite.Learning;

/// <summary>A rectangle of a domain.</summary>
public readonly record struct Window(int Row, int Rows, int Column, int Columns)
{
    public int Points => Rows * Columns;
}

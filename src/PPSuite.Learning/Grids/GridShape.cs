namespace PPSuite.Learning;

/// <summary>
/// The sizes that a gridded backbone is built for. Stations and unstructured grids are one row, on which neighbours
/// mean nothing.
/// </summary>
public sealed record GridShape(int Own, int Summary, int Fixed, int Outputs, int Rows, int Columns, int PatchPoints)
{
    public int Kernel(int wanted) => Rows > 1 ? wanted : 1;
}

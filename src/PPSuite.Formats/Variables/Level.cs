namespace PPSuite.Formats.Variables;

/// <summary>
/// A vertical position. <c>Kind</c> is what the variable table calls it, or empty where it has no word for it.
/// </summary>
internal sealed record Level(string Kind, string Text, double Hectopascals = 0)
{
    public const string Pressure = "pressure";

    public static readonly Level Unstated = new("", "");
    public static readonly Level Surface = new("surface", "surface");

    public static readonly Level Sea = new("sea", "mean sea level");
    public static readonly Level WholeColumn = new("column", "whole column");

    public static Level AtPressure(double hectopascals) =>
        new(Pressure, $"{hectopascals:0.####} hPa", Math.Round(hectopascals, 4));

    public static Level AtHeight(double metres) =>
        metres == 0 ? Surface : new(metres is >= 1.2 and <= 2 ? "2m" : $"{metres}m", $"{metres:0.###} m");
}

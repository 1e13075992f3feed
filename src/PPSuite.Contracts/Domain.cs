namespace PPSuite.Contracts;

/// <summary>
/// The points of a forecast. Grids run row by row; stations and unstructured grids are one row. Unknown values are NaN.
/// </summary>
public sealed record Domain
{
    public required ReadOnlyMemory<float> Latitudes { get; init; }

    public required ReadOnlyMemory<float> Longitudes { get; init; }

    /// <summary>True height above sea level, in metres.</summary>
    public required ReadOnlyMemory<float> Elevations { get; init; }

    /// <summary>Height of the weather model's surface, in metres.</summary>
    public required ReadOnlyMemory<float> Orography { get; init; }

    /// <summary>Relative cell areas with a mean of one; all one for stations.</summary>
    public required ReadOnlyMemory<float> Areas { get; init; }

    /// <summary>Null on a grid.</summary>
    public IReadOnlyList<string>? StationIds { get; init; }

    public int Rows { get; init; } = 1;

    /// <summary>
    /// From 0 at sea to 1 on land. Empty where the forecasts have no land mask, and in a loaded model's setup.
    /// </summary>
    public ReadOnlyMemory<float> LandFractions { get; init; }

    /// <summary>True where the last column lies next to the first.</summary>
    public bool WrapsInLongitude { get; init; }

    public int Count => Latitudes.Length;

    public int Columns => Count / Rows;

    public bool IsGrid => StationIds is null;
}

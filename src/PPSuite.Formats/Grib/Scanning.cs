namespace PPSuite.Formats.Grib;

/// <summary>The flags of a grid's scanning mode.</summary>
[Flags]
internal enum Scanning
{
    Westward = 0x80,
    Northward = 0x40,
    ByColumn = 0x20,
    Alternating = 0x10,

    /// <summary>Any of GRIB2's four flags that offset rows or columns.</summary>
    Staggered = 0x0f,
}

/// <summary>Other flags of a grid's definition.</summary>
internal static class GridFlags
{
    /// <summary>In projectionCentreFlag.</summary>
    public const int SouthPole = 0x80;

    /// <summary>In resolutionAndComponentFlags.</summary>
    public const int StepsAreGiven = 0x30;

    /// <summary>In resolutionAndComponentFlags.</summary>
    public const int WindsAlongGrid = 0x08;
}

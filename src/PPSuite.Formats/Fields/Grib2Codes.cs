namespace PPSuite.Formats.Fields;

/// <summary>What GRIB2 calls a parameter, and its level as a type, a scale factor and a scaled value.</summary>
internal sealed record Grib2Codes(
    long Discipline,
    long Category,
    long Number,
    long Surface,
    long SurfaceFactor,
    long SurfaceValue
)
{
    /// <summary>What ecCodes gives for a number that is coded as missing.</summary>
    public const long Missing = int.MaxValue;
    public const int NoSurface = 255;

    /// <summary>From this number on, a code is a centre's own.</summary>
    public const int FirstLocal = 192;

    public long SecondSurface { get; init; } = NoSurface;
    public long SecondFactor { get; init; } = Missing;
    public long SecondValue { get; init; } = Missing;

    /// <summary>The version of the centre's own tables, or zero.</summary>
    public long LocalTables { get; init; }

    public bool IsLocal =>
        new[] { Discipline, Category, Number, Surface }.Any(code => code is >= FirstLocal and < NoSurface);

    /// <summary><paramref name="codes"/> are a discipline, a category and a number.</summary>
    public bool IsParameter(int[] codes) => codes[0] == Discipline && codes[1] == Category && codes[2] == Number;
}

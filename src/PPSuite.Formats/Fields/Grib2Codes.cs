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

    /// <summary><paramref name="codes"/> are a discipline, a category and a number.</summary>
    public bool IsParameter(int[] codes) => codes[0] == Discipline && codes[1] == Category && codes[2] == Number;
}

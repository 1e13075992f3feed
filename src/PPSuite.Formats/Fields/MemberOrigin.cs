namespace PPSuite.Formats.Fields;

/// <summary>
/// How the members of one of PPSuite's products were made. The numbers are their generatingProcessIdentifier in GRIB2.
/// </summary>
internal enum MemberOrigin
{
    /// <summary>As a weather model gave them, or not known.</summary>
    Unstated = 0,

    /// <summary>A distribution's quantiles at (i - 1/2) / n, and so no random sample.</summary>
    Quantiles = 201,

    /// <summary>Raw members, each corrected.</summary>
    Corrected = 202,

    /// <summary>Drawn by the method itself.</summary>
    Drawn = 203,
}

internal static class MemberOrigins
{
    /// <summary>In NetCDF, of the members' variable.</summary>
    public const string Attribute = "member_origin";

    public static string? Name(this MemberOrigin origin) =>
        origin == MemberOrigin.Unstated ? null : origin.ToString().ToLowerInvariant();

    public static MemberOrigin Named(string name) =>
        Enum.GetValues<MemberOrigin>().FirstOrDefault(origin => origin.Name() == name);

    public static MemberOrigin Numbered(long? number) =>
        Enum.GetValues<MemberOrigin>().FirstOrDefault(origin => (long)origin == number);
}

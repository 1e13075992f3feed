namespace PPSuite.Formats.Products;

/// <summary>How a product lies in its file, which users call its layout.</summary>
internal enum Arrangement
{
    /// <summary>The default. NetCDF has an axis of cycles and one of leads, and a table a row for each value.</summary>
    Cycles,

    /// <summary>One cycle with a single axis of valid times, which CDO, ncview and QGIS expect.</summary>
    ValidTime,

    /// <summary>The same for stations, as CF's feature type timeSeries.</summary>
    TimeSeries,

    /// <summary>A table with a row for each place and valid time, and a column for each field.</summary>
    Wide,
}

internal static class Arrangements
{
    /// <summary>As users write them, in the order of <see cref="Arrangement"/>.</summary>
    public static readonly string[] Names = ["cycles", "valid-time", "time-series", "wide"];

    public static Arrangement Named(string? name) => (Arrangement)Math.Max(Array.IndexOf(Names, name), 0);

    public static string Name(this Arrangement layout) => Names[(int)layout];
}

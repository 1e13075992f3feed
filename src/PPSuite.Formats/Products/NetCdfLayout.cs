namespace PPSuite.Formats.Products;

/// <summary>How a NetCDF product is laid out.</summary>
internal enum NetCdfLayout
{
    /// <summary>With an axis of cycles and one of leads.</summary>
    Cycles,

    /// <summary>One cycle with a single axis of valid times, which CDO, ncview and QGIS expect.</summary>
    ValidTime,

    /// <summary>The same for stations, as CF's feature type timeSeries.</summary>
    TimeSeries,
}

internal static class NetCdfLayouts
{
    /// <summary>As users write them, in the order of <see cref="NetCdfLayout"/>.</summary>
    public static readonly string[] Names = ["cycles", "valid-time", "time-series"];

    public static NetCdfLayout Named(string? name) => (NetCdfLayout)Math.Max(Array.IndexOf(Names, name), 0);

    public static string Name(this NetCdfLayout layout) => Names[(int)layout];
}

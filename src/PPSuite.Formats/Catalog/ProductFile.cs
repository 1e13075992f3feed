using PPSuite.Formats.Containers;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Grib;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Catalog;

/// <summary>A product that takes its final name only when it is committed. The extension chooses the format.</summary>
internal sealed class ProductFile : IDisposable
{
    private readonly AtomicFile _file;

    public ProductFile(string path, ProductLayout layout)
        : this(path, [layout], writtenAs: null) { }

    /// <summary>
    /// The layouts are those of several variables, with the same points, cycles, leads, members and percentiles.
    /// </summary>
    public ProductFile(string path, ProductLayout[] layouts, string? writtenAs)
    {
        Check(path, layouts);
        _file = new(writtenAs ?? path);
        try
        {
            Writer = WriterFor(path)(_file.Temporary, layouts);
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public IProductWriter Writer { get; }

    public static bool IsGrib(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".grib2" or ".grb2" or ".grib" or ".grb";

    /// <summary>Refuses what the format cannot hold. It touches no file.</summary>
    public static void Check(string path, ProductLayout[] layouts)
    {
        RequireKnownFormat(path);
        ProductLayout first = layouts[0];
        if (first.IsByValidTime && (!IsNetCdf(path) || first.Cycles.Count > 1))
        {
            throw new InputException(
                $"{path}: --layout {first.InNetCdf.Name()} is for one cycle in NetCDF, and there are "
                    + $"{Text.Count(first.Cycles.Count, "cycle")}. Write .nc, and choose a cycle with --from and --to."
            );
        }

        if (first is { InNetCdf: NetCdfLayout.TimeSeries, Geometry: not StationSet })
        {
            throw new InputException(
                $"{path}: --layout time-series is for stations, and this is a grid. Use valid-time."
            );
        }

        if (IsGrib(path))
        {
            Array.ForEach(layouts, GribProductWriter.Check);
        }
    }

    public static void RequireKnownFormat(string path) => WriterFor(path);

    public static bool IsNetCdf(string path) => Path.GetExtension(path).ToLowerInvariant() is ".nc" or ".nc4";

    private static Func<string, ProductLayout[], IProductWriter> WriterFor(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            _ when IsNetCdf(path) => (file, layouts) => new NetCdfProductWriter(file, layouts),
            ".csv" => (file, layouts) => new TableProductWriter(new CsvTableWriter(file), layouts),
            ".parquet" => (file, layouts) => new TableProductWriter(new ParquetTableWriter(file), layouts),
            _ when IsGrib(path) => (file, layouts) => new GribProductWriter(file, layouts),
            _ => throw new InputException(
                $"{path}: the extension does not name a format. Use .nc, .grib2, .csv or .parquet."
            ),
        };

    public void Commit() => _file.Commit();

    public void Dispose()
    {
        try
        {
            Writer.Dispose();
        }
        finally
        {
            _file.Dispose();
        }
    }
}

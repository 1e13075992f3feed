using PPSuite.Formats.Containers;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Gis;
using PPSuite.Formats.Grib;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Zarr;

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

    public static bool IsGrib(string path) => ExtensionOf(path) is ".grib2" or ".grb2" or ".grib" or ".grb";

    public static bool IsNetCdf(string path) => ExtensionOf(path) is ".nc" or ".nc4";

    /// <summary>True for NetCDF and Zarr, which hold the same variables and attributes.</summary>
    public static bool IsDataset(string path) => IsNetCdf(path) || ExtensionOf(path) == ".zarr";

    /// <summary>Why a file's format cannot be laid out so, or null where it can.</summary>
    public static string? ProblemWith(Arrangement arrangement, string path) =>
        (arrangement, ExtensionOf(path)) switch
        {
            (Arrangement.Cycles, _) or (Arrangement.Wide, ".csv" or ".parquet") => null,
            (Arrangement.Wide, _) => "wide is for tables. Write .csv or .parquet, or leave it out.",
            _ when IsDataset(path) => null,
            _ => $"{arrangement.Name()} is for NetCDF and Zarr. Write .nc, or leave it out.",
        };

    /// <summary>True for the formats that hold only grids.</summary>
    public static bool NeedsGrid(string path) => IsGrib(path) || IsGeoTiff(path);

    /// <summary>True for the formats that hold only stations or regions.</summary>
    public static bool NeedsPlaces(string path) => ExtensionOf(path) is ".json" or ".geojson";

    /// <summary>Refuses what the format cannot hold. It touches no file.</summary>
    public static void Check(string path, ProductLayout[] layouts)
    {
        RequireKnownFormat(path);
        ProductLayout first = layouts[0];
        if (ProblemWith(first.Arrangement, path) is { } problem)
        {
            throw new InputException($"{path}: --layout {problem}");
        }

        if (first.IsByValidTime && first.Cycles.Count > 1)
        {
            throw new InputException(
                $"{path}: --layout {first.Arrangement.Name()} is for one cycle in NetCDF, and there are "
                    + $"{Text.Count(first.Cycles.Count, "cycle")}. Choose a cycle with --from and --to."
            );
        }

        if (first is { Arrangement: Arrangement.TimeSeries, Geometry: not StationSet })
        {
            throw new InputException(
                $"{path}: --layout time-series is for stations, and this is a grid. Use valid-time."
            );
        }

        if (NeedsPlaces(path) && first.Geometry is not StationSet)
        {
            throw new InputException(
                $"{path}: JSON is for stations and regions, and this is a grid. Pass --stations or --regions, "
                    + "or write .tif."
            );
        }

        if (IsGrib(path))
        {
            Array.ForEach(layouts, GribProductWriter.Check);
        }
        else if (IsGeoTiff(path))
        {
            GeoTiffProductWriter.Check(path, layouts);
        }
        else if (ExtensionOf(path) == ".json")
        {
            JsonProductWriter.Check(path, layouts);
        }
    }

    public static void RequireKnownFormat(string path) => WriterFor(path);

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

    private static string ExtensionOf(string path) => Path.GetExtension(path).ToLowerInvariant();

    private static bool IsGeoTiff(string path) => ExtensionOf(path) is ".tif" or ".tiff";

    private static IProductWriter AsTable(ITableWriter table, ProductLayout[] layouts) =>
        layouts[0].Arrangement == Arrangement.Wide
            ? new WideTableWriter(table, layouts)
            : new TableProductWriter(table, layouts);

    private static Func<string, ProductLayout[], IProductWriter> WriterFor(string path) =>
        ExtensionOf(path) switch
        {
            _ when IsNetCdf(path) => (file, layouts) => new NetCdfProductWriter(new NcWriter(file), layouts),
            _ when IsGrib(path) => (file, layouts) => new GribProductWriter(file, layouts),
            _ when IsGeoTiff(path) => (file, layouts) => new GeoTiffProductWriter(file, layouts),
            ".zarr" => (file, layouts) => new NetCdfProductWriter(new ZarrWriter(file), layouts),
            ".csv" => (file, layouts) => AsTable(new CsvTableWriter(file), layouts),
            ".parquet" => (file, layouts) => AsTable(new ParquetTableWriter(file), layouts),
            ".json" => (file, layouts) => new JsonProductWriter(file, layouts),
            ".geojson" => (file, layouts) => new GeoJsonProductWriter(file, layouts),
            _ => throw new InputException(
                $"{path}: the extension does not name a format. Use .nc, .grib2, .csv, .parquet, .zarr, .tif, "
                    + ".json or .geojson."
            ),
        };
}

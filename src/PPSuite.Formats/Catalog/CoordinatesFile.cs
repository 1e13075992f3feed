using PPSuite.Formats.Containers;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Grib;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Catalog;

/// <summary>
/// The positions of a grid's points from a file of their own: NetCDF or GRIB with latitude and longitude fields, or a
/// table with a row a point.
/// </summary>
internal static class CoordinatesFile
{
    // GRIB2 has positions as local parameters of this category.
    private const int PositionCategory = 191;
    private const int LatitudeParameter = 1;
    private const int LongitudeParameter = 2;

    private static readonly string[] Latitudes =
    [
        "clat",
        "tlat",
        "lat",
        "latitude",
        "nlat",
        "rlat",
        "xlat",
        "latCell",
        "geolat",
    ];
    private static readonly string[] Longitudes =
    [
        "clon",
        "tlon",
        "lon",
        "longitude",
        "elon",
        "rlon",
        "xlong",
        "lonCell",
        "geolon",
    ];

    public static PointGrid Read(string path, Geometry unknown, ReadOptions options)
    {
        using InputFile file = InputFile.Open(path);
        (double[]? latitudes, double[]? longitudes) = file.Format switch
        {
            FileFormat.NetCdf => FromNetCdf(file),
            FileFormat.Grib => FromGrib(file, options),
            _ => StationTable.ReadPositions(TableSources.Of(file, options), options),
        };
        if (latitudes?.Length != unknown.Count || longitudes?.Length != unknown.Count)
        {
            throw new InputException(
                $"{path}: it has {latitudes?.Length ?? 0} latitudes and {longitudes?.Length ?? 0} longitudes, "
                    + $"but the grid has {unknown.Count} points. Give --coordinates the file of this very grid."
            );
        }

        int rows =
            unknown.Grib is { Order.Rows: > 1 } grib && unknown.Count % grib.Order.Rows == 0 ? grib.Order.Rows : 1;
        return new(latitudes, longitudes, rows) { Grib = unknown.Grib };
    }

    private static (double[]?, double[]?) FromNetCdf(InputFile file)
    {
        using var source = new NcFile(file);
        double[]? Find(string[] names) =>
            names.Select(source.Find).OfType<NcVariable>().Select(NcGeometry.Degrees).FirstOrDefault();
        return (Find(Latitudes), Find(Longitudes));
    }

    private static (double[]?, double[]?) FromGrib(InputFile file, ReadOptions options)
    {
        IReadOnlyList<Field> fields = new GribReader(options).Read(file);
        return (ValuesOf(fields, Latitudes, LatitudeParameter), ValuesOf(fields, Longitudes, LongitudeParameter));
    }

    private static double[]? ValuesOf(IReadOnlyList<Field> fields, string[] names, int parameter)
    {
        bool IsWanted(FieldType type) =>
            names.Contains(type.OwnName, StringComparer.OrdinalIgnoreCase)
            || type.Grib2?.IsParameter([0, PositionCategory, parameter]) == true;
        if (fields.FirstOrDefault(each => IsWanted(each.Type)) is not { } field)
        {
            return null;
        }

        var values = new float[field.Geometry.Count];
        field.Read(0, null, values);
        return [.. values.Select(value => (double)value)];
    }
}

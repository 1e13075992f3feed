using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Models;

/// <summary>One constant field on a grid, in GRIB2 or NetCDF. It keeps all that a writer needs of that grid.</summary>
internal static class GridFile
{
    /// <summary>Null for forecasts at stations.</summary>
    public static byte[]? Of(ForecastSource source)
    {
        if (source.Main.Geometries is not [{ } grid and not StationSet])
        {
            return null;
        }

        string path = Scratch.NewPath() + (grid.Grib is null ? ".nc" : ".grib2");
        Variable any = VariableTable.BuiltIn["t2m"];
        var layout = new ProductLayout
        {
            Name = any.Name,
            Units = any.Units,
            Type = new(any.Name, "", Level.AtHeight(2), Statistic.Instant, any.Units, any),
            Geometry = grid,
            Cycles = [DateTime.UnixEpoch],
            Leads = [TimeSpan.Zero],
            Windows = [null],
            Parts = [new(Role.Member, [0])],
        };
        using (var file = new ProductFile(path, layout))
        {
            file.Writer.Write(0, 0, [new float[grid.Count]]);
            file.Writer.Finish();
            file.Commit();
        }

        byte[] bytes = File.ReadAllBytes(path);
        File.Delete(path);
        return bytes;
    }

    public static Geometry Read(byte[] bytes)
    {
        string path = Scratch.NewPath();
        File.WriteAllBytes(path, bytes);
        try
        {
            using FieldCatalog catalog = FieldCatalog.Open([path], new(WarningsOnly.Silent));
            return catalog.Geometries[0];
        }
        finally
        {
            File.Delete(path);
        }
    }
}

using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Sources;

/// <summary>A grid to write on, with its true heights and perhaps its land mask.</summary>
internal sealed record Terrain(string Name, Geometry Grid, float[] Heights, float[] Land)
{
    private static readonly string[] HeightNames =
    [
        "orog",
        "elevation",
        "altitude",
        "height",
        "topography",
        "dem",
        "Band1",
        "z",
    ];

    public static Terrain Read(string path, ReadOptions options)
    {
        using FieldCatalog catalog = FieldCatalog.Open(
            [path],
            options with
            {
                Units = new Dictionary<string, string>(),
                GridNumber = null,
            }
        );
        var selector = new FieldSelector(catalog);
        FieldSeries? found = HeightNames
            .Select(name => selector.TrySelect(name))
            .FirstOrDefault(series => series is not null);
        if (found is not { Fields: [.., { Geometry: not StationSet } field] })
        {
            throw new InputException(
                $"{path}: it has no heights on a grid. A terrain file needs a field called {Text.Some(HeightNames)}."
            );
        }

        float[] heights = ValuesOf(field);
        Units.Between(found.Quantity.Units, "m")?.Apply(heights);
        Field? land = selector.TrySelect("lsm")?.Fields.LastOrDefault(each => each.Geometry == field.Geometry);
        return new(path, field.Geometry, heights, land is null ? [] : ValuesOf(land));
    }

    private static float[] ValuesOf(Field field)
    {
        var values = new float[field.Geometry.Count];
        field.Read(0, null, values);
        return values;
    }
}

using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;
using NetTopologySuite.IO.Esri;
using NetTopologySuite.IO.Esri.Shapefiles.Readers;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Gis;

/// <summary>A user's regions: polygons in GeoJSON or a shapefile, or a table of groups of stations.</summary>
/// <param name="Path">That of the file.</param>
/// <param name="NameProperty">
/// The property that names each polygon's region. With null, a usual one is looked for.
/// </param>
internal sealed record RegionFile(string Path, string? NameProperty = null)
{
    public const int MostRegions = 20_000;

    private const long MostBytes = 200_000_000;
    private const string ConvertIt = "Convert it with `ogr2ogr -t_srs EPSG:4326 new.geojson FILE`.";
    private static readonly string[] UsualNames = ["name", "region", "nameen", "label", "id", "code"];

    /// <summary>A shapefile has its names, and what its numbers mean, in files beside it.</summary>
    public IEnumerable<string> Files =>
        IsShapefile ? [Path, .. ((string[])[".dbf", ".prj"]).Select(Beside).Where(File.Exists)] : [Path];

    private bool IsShapefile => System.IO.Path.GetExtension(Path).Equals(".shp", StringComparison.OrdinalIgnoreCase);

    public RegionSet Read(ReadOptions options)
    {
        using InputFile? file = IsShapefile ? null : InputFile.Open(Path);
        if (!File.Exists(file?.Path ?? Path) || new FileInfo(file?.Path ?? Path).Length > MostBytes)
        {
            throw new InputException(
                $"{Path}: regions must be in a file of up to {Text.Size(MostBytes)}. Check the path, or simplify them."
            );
        }

        Region[] regions = file is null ? RegionsOf(ReadShapefile(), options.Reporter) : ReadText(file, options);
        if (regions.Length is 0 or > MostRegions)
        {
            throw new InputException(
                $"{Path}: it has {Text.Count(regions.Length, "region")}. Give from 1 to {MostRegions:N0}."
            );
        }

        return new(regions);
    }

    private static string TextOf(IFeature feature, string property) =>
        feature.Attributes?.GetOptionalValue(property) is { } value
            ? Convert.ToString(value, CultureInfo.InvariantCulture)!.Trim()
            : "";

    private string Beside(string extension) =>
        System.IO.Path.ChangeExtension(Path, char.IsUpper(Path[^1]) ? extension.ToUpperInvariant() : extension);

    private Region[] ReadText(InputFile file, ReadOptions options)
    {
        if (file.Format == FileFormat.Text)
        {
            using TextReader reader = new TextFile(file, options, hasShortLines: false).Open();
            if (reader.ReadToEnd().Trim() is ['{', ..] json)
            {
                return RegionsOf(ReadGeoJson(json), options.Reporter);
            }
        }

        return StationGroups.Read(file, options);
    }

    private IFeature[] ReadGeoJson(string json)
    {
        var settings = new JsonSerializerOptions
        {
            Converters = { new GeoJsonConverterFactory(GeometryFactory.Default, false, "id") },
        };
        try
        {
            return JsonNode.Parse(json)!["type"]?.ToString() switch
            {
                "FeatureCollection" => [.. JsonSerializer.Deserialize<FeatureCollection>(json, settings)!],
                "Feature" => [JsonSerializer.Deserialize<IFeature>(json, settings)!],
                _ => throw new JsonException("it has no type Feature or FeatureCollection"),
            };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            string line = error is JsonException { LineNumber: { } number } ? $", line {number + 1}" : "";
            throw new InputException(
                $"{Path}{line}: this is not valid GeoJSON ({error.Message.TrimEnd('.')}). Export it again.",
                error
            );
        }
    }

    private IFeature[] ReadShapefile()
    {
        if (
            File.Exists(Beside(".prj"))
            && File.ReadAllText(Beside(".prj")).TrimStart().StartsWith("PROJ", StringComparison.Ordinal)
        )
        {
            throw new InputException($"{Path}: it is in a projection, and regions must be in degrees. {ConvertIt}");
        }

        try
        {
            return Shapefile.ReadAllFeatures(
                Path,
                new() { GeometryBuilderMode = GeometryBuilderMode.IgnoreInvalidShapes }
            );
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InputException(
                $"{Path}: the shapefile cannot be read ({error.Message.TrimEnd('.')}). Its .dbf must lie beside it. "
                    + "Export it again.",
                error
            );
        }
    }

    /// <summary>Features of one name are one region.</summary>
    private Region[] RegionsOf(IFeature[] features, IReporter reporter)
    {
        if (features.Length == 0)
        {
            return [];
        }

        string property = PropertyOfNames(features);
        OrderedDictionary<string, List<Polygon>> byName = [];
        foreach ((int index, IFeature feature) in features.Index())
        {
            string name = TextOf(feature, property);
            if (name == "" || name.Any(char.IsControl))
            {
                throw new InputException(
                    $"{Path}, feature {index + 1}: its {Text.Quote(property)} is empty or has a line break. "
                        + "Give it a name."
                );
            }

            byName.TryAdd(name, []);
            byName[name].AddRange(PolygonsOf(feature, $"{Path}, feature {index + 1} ({Text.Quote(name)})", reporter));
        }

        if (byName.Count < features.Length)
        {
            reporter.Info(
                $"{Path}: features with the same {Text.Quote(property)} are one region, "
                    + $"so {features.Length} make {byName.Count}."
            );
        }

        return
        [
            .. byName.Select(each => new Region(each.Key)
            {
                Outline = Outline.Of(each.Value) ?? throw NoArea(each.Key),
            }),
        ];
    }

    private InputException NoArea(string name) =>
        new($"{Path}: {Text.Quote(name)} has no area. Give it a polygon, or remove it.");

    private static Polygon[] PolygonsOf(IFeature feature, string place, IReporter reporter)
    {
        Polygon[] polygons = feature.Geometry is null ? [] : [.. Outline.PolygonsIn(feature.Geometry)];
        IEnumerable<Coordinate> corners = polygons.SelectMany(polygon => polygon.Coordinates);
        if (corners.FirstOrDefault(corner => !(Math.Abs(corner.X) <= 360 && Math.Abs(corner.Y) <= 90)) is { } stray)
        {
            throw new InputException(
                $"{place}: {stray.X:0.###}, {stray.Y:0.###} is no longitude and latitude. {ConvertIt}"
            );
        }

        if (polygons.Any(Outline.JumpsDateLine))
        {
            reporter.Info($"{place}: an edge spans over 180 degrees of longitude, and is taken the short way round.");
        }

        return polygons;
    }

    private string PropertyOfNames(IFeature[] features)
    {
        string[] properties = [.. features.SelectMany(feature => feature.Attributes?.GetNames() ?? []).Distinct()];
        string? found = NameProperty is null
            ? UsualNames.SelectMany(usual => properties.Where(each => Text.Key(each) == usual)).FirstOrDefault()
            : properties.FirstOrDefault(each => each == NameProperty);
        if (NameProperty is null && properties is [var only])
        {
            return only;
        }

        return found
            ?? throw new InputException(
                $"{Path}: it has no property {Text.Quote(NameProperty ?? "name")} to name the regions. It has "
                    + $"{Text.Some(properties.Select(Text.Quote), 20)}. Choose one with --region-name, "
                    + "or in a suite `region_name`."
            );
    }
}

using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

/// <summary>
/// A test with f.nc, one cycle of t2m and tp6 on a grid, and m.ppm, a model that leaves them as they are.
/// </summary>
public class RawGrid : Workspace
{
    public const string Apply = "apply --model ./m.ppm --forecasts ./f.nc";

    internal static RectangularGrid Box(double west, double north, double step, int columns, int rows) =>
        new(
            new LatitudeLongitude(),
            Axis.Even(west, step, columns, isLongitude: true),
            Axis.Even(north, -step, rows, isLongitude: false)
        );

    /// <summary>A feature whose rings are lists of longitudes and latitudes.</summary>
    public static string Feature(string name, params double[][] rings)
    {
        IEnumerable<string> lines = rings.Select(ring =>
            $"[{string.Join(',', ring.Concat(ring[..2]).Chunk(2).Select(corner => $"[{corner[0]},{corner[1]}]"))}]"
        );
        return $$"""{"type":"Feature","properties":{"name":{{System.Text.Json.JsonSerializer.Serialize(name)}}},"geometry":{"type":"Polygon","coordinates":[{{string.Join(',', lines)}}]} }""";
    }

    public static double[] Rectangle(double west, double south, double east, double north) =>
        [west, south, east, south, east, north, west, north];

    public void Regions(params string[] features) =>
        Write("r.geojson", $$"""{"type":"FeatureCollection","features":[{{string.Join(',', features)}}]}""");

    /// <summary>The numbers in a column of a CSV product, without its empty cells.</summary>
    public double[] Column(string file, string header)
    {
        int column = Array.FindIndex(File.ReadLines(At(file)).First().Split(','), each => each.Split(' ')[0] == header);
        return [.. Rows(file).Where(row => row[column] != "").Select(row => double.Parse(row[column]))];
    }

    /// <summary>
    /// <paramref name="rain"/> is by position, member and lead in hours. The temperature is that many degrees Celsius.
    /// </summary>
    internal void Prepare(Geometry grid, Func<Position, int, int, double> rain, int members = 1, int leads = 1)
    {
        TimeSpan[] times = [.. Enumerable.Range(1, leads).Select(step => TimeSpan.FromHours(6 * step))];
        ProductLayout LayoutOf(string name)
        {
            VariableName known = VariableTable.BuiltIn.Parse(name);
            return new()
            {
                Name = name,
                Units = known.Variable.Units,
                Type = new(name, "", Level.Unstated, known.Variable.Statistic, known.Variable.Units, known.Variable),
                Geometry = grid,
                Cycles = [new(2024, 1, 1)],
                Leads = times,
                Windows = [.. times.Select(_ => known.Window)],
                Parts = [new(Role.Member, [.. Enumerable.Range(0, members).Select(member => (double)member)])],
            };
        }

        using (var file = new ProductFile(At("f.nc"), [LayoutOf("t2m"), LayoutOf("tp6")], writtenAs: null))
        {
            foreach ((int index, TimeSpan lead) in times.Index())
            {
                double[] values =
                [
                    .. Enumerable
                        .Range(0, members * grid.Count)
                        .Select(at => rain(grid[at % grid.Count], at / grid.Count, (int)lead.TotalHours)),
                ];
                file.Writer.Write(
                    0,
                    index,
                    [
                        [.. values.Select(value => (float)(value + 273.15))],
                        [.. values.Select(value => (float)value)],
                    ]
                );
            }

            file.Writer.Finish();
            file.Commit();
        }

        Run("train --method raw --variable t2m,tp6 --forecasts ./f.nc --out ./m.ppm");
    }
}

using System.Globalization;
using System.Text;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Benchmarks;

/// <summary>
/// Made-up forecasts and reports of a service's size. Only their size is meant to be like the real thing.
/// </summary>
internal sealed class SimulatedService
{
    private static readonly Dictionary<string, (double Usual, double Range)> Climate = new()
    {
        ["t2m"] = (285, 5),
        ["d2m"] = (280, 5),
        ["si10"] = (6, 1.5),
        ["fg10"] = (11, 2),
        ["msl"] = (101_300, 600),
        ["tcc"] = (0.6, 0.3),
    };

    private readonly Random _random = new(1);

    public SimulatedService(int stations) =>
        Stations = new([
            .. Enumerable
                .Range(0, stations)
                .Select(index => new Station(
                    $"S{index:0000}",
                    31 + 38 * _random.NextDouble(),
                    1 + 58 * _random.NextDouble(),
                    Elevation: 0
                )),
        ]);

    public static DateTime Today { get; } = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);

    public static IReadOnlyCollection<string> Variables => Climate.Keys;

    /// <summary>A continent at 0.25°.</summary>
    public static RectangularGrid Grid { get; } =
        new(
            new LatitudeLongitude(),
            Axis.Even(0, 0.25, 241, isLongitude: true),
            Axis.Even(70, -0.25, 161, isLongitude: false)
        );

    public StationSet Stations { get; }

    public static TimeSpan[] Leads(int count) =>
        [.. Enumerable.Range(1, count).Select(step => TimeSpan.FromHours(6 * step))];

    public void WriteStations(string path) =>
        AtomicFile.WriteText(
            path,
            "station,latitude,longitude,elevation\n"
                + string.Concat(Stations.Stations.Select(each => $"{each.Id},{each.Latitude},{each.Longitude},0\n"))
        );

    public void WriteCycle(string path, Geometry geometry, string name, DateTime cycle, TimeSpan[] leads, int members)
    {
        Variable variable = VariableTable.BuiltIn[name];
        using var file = new ProductFile(
            path,
            new ProductLayout
            {
                Name = name,
                Units = variable.Units,
                Type = new(name, "", Level.Unstated, Statistic.Instant, variable.Units, variable),
                Geometry = geometry,
                Cycles = [cycle],
                Leads = leads,
                Windows = new TimeSpan?[leads.Length],
                Parts = [new(Role.Member, [.. Enumerable.Range(0, members).Select(member => (double)member)])],
                Attributes = [("comment", "Simulated")],
            }
        );
        foreach ((int index, TimeSpan lead) in leads.Index())
        {
            double[] centres =
            [
                .. Enumerable
                    .Range(0, geometry.Count)
                    .Select(point => Weather(geometry[point], cycle + lead) + 0.2 + Noise()),
            ];
            var values = new float[members * geometry.Count];
            for (int at = 0; at < values.Length; at++)
            {
                values[at] = ValueOf(name, centres[at % centres.Length] + Noise());
            }

            file.Writer.Write(0, index, [values]);
        }

        file.Writer.Finish();
        file.Commit();
    }

    /// <summary>Every six hours of a day.</summary>
    public void WriteReports(string path, IReadOnlyCollection<string> names, DateTime day)
    {
        var table = new StringBuilder(
            $"station,time,{string.Join(',', names.Select(name => $"{name} [{VariableTable.BuiltIn[name].Units}]"))}\n"
        );
        foreach (DateTime time in Enumerable.Range(0, 4).Select(step => day.AddHours(6 * step)))
        {
            foreach (Station station in Stations.Stations)
            {
                double weather = Weather(station.Position, time) + Noise();
                table.Append(
                    CultureInfo.InvariantCulture,
                    $"{station.Id},{Text.Time(time)},{string.Join(',', names.Select(name => ValueOf(name, weather)))}\n"
                );
            }
        }

        AtomicFile.WriteText(path, table.ToString());
    }

    private static double Weather(Position at, DateTime time) =>
        Math.Sin(at.Longitude / 7 + (time - DateTime.UnixEpoch).TotalHours / 19) + Math.Cos(at.Latitude / 5);

    private static float ValueOf(string name, double weather)
    {
        double value = Climate[name].Usual + Climate[name].Range * weather;
        return (float)(name == "tcc" ? Math.Clamp(value, 0, 1) : value);
    }

    private double Noise() => 0.6 * (_random.NextDouble() - _random.NextDouble());
}

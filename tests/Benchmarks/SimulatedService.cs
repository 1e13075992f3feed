using System.Globalization;
using System.Text;
using MathNet.Numerics.Random;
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

    private readonly Xoshiro256StarStar _random = new(1, threadSafe: false);

    /// <summary>The stations lie on one continent, or all over the globe.</summary>
    public SimulatedService(int stations, bool isGlobal = false)
    {
        (double south, double north, double west, double east) = isGlobal ? (-60, 75, 0, 359) : (31, 69, 1, 59);
        Station StationAt(int index) =>
            new(
                $"S{index:0000}",
                double.Lerp(south, north, _random.NextDouble()),
                double.Lerp(west, east, _random.NextDouble()),
                Elevation: 0
            );

        Stations = new([.. Enumerable.Range(0, stations).Select(StationAt)]);
    }

    public static DateTime Today { get; } = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);

    public static IReadOnlyCollection<string> Variables => Climate.Keys;

    /// <summary>The globe at 0.25°.</summary>
    public static RectangularGrid Grid { get; } =
        new(
            new LatitudeLongitude(),
            Axis.Even(0, 0.25, 1440, isLongitude: true),
            Axis.Even(90, -0.25, 721, isLongitude: false)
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
        var values = new float[members * geometry.Count];
        foreach ((int index, TimeSpan lead) in leads.Index())
        {
            double[] centres =
            [
                .. Enumerable
                    .Range(0, geometry.Count)
                    .Select(point => Weather(geometry[point], cycle + lead) + 0.2 + Noise()),
            ];
            Func<double, float> valueOf = ScaleOf(name);
            for (int at = 0; at < values.Length; at++)
            {
                values[at] = valueOf(centres[at % centres.Length] + Noise());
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
                    $"{station.Id},{Text.Time(time)},{string.Join(',', names.Select(name => ScaleOf(name)(weather)))}\n"
                );
            }
        }

        AtomicFile.WriteText(path, table.ToString());
    }

    private static double Weather(Position at, DateTime time) =>
        Math.Sin(at.Longitude / 7 + (time - DateTime.UnixEpoch).TotalHours / 19) + Math.Cos(at.Latitude / 5);

    /// <summary>Takes the weather to a variable's values.</summary>
    private static Func<double, float> ScaleOf(string name)
    {
        (double usual, double range) = Climate[name];
        (double least, double most) = name == "tcc" ? (0, 1) : (double.MinValue, double.MaxValue);
        return weather => (float)Math.Clamp(usual + range * weather, least, most);
    }

    private double Noise() => 0.6 * (_random.NextDouble() - _random.NextDouble());
}

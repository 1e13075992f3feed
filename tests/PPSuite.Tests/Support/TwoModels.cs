using System.Text;
using MathNet.Numerics.Distributions;
using PPSuite.Engine.Models;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

/// <summary>
/// Two simulated weather models in GRIB2. "fine" runs at 00 UTC to 36 h on a small grid. "wide" runs at 00 and 12 UTC
/// to 72 h on a coarser and larger one. Their errors are independent.
/// </summary>
public class TwoModels : Site
{
    private const double Unseen = 0.5;

    private static readonly RectangularGrid Fine = new(
        new LatitudeLongitude(),
        Axis.Even(4, 0.5, 24, isLongitude: true),
        Axis.Even(54.5, -0.5, 16, isLongitude: false)
    );
    private static readonly RectangularGrid Wide = new(
        new LatitudeLongitude(),
        Axis.Even(0, 1, 32, isLongitude: true),
        Axis.Even(62, -1, 24, isLongitude: false)
    );

    public static string Cycle(double day) => Text.Time(Day(day));

    public static double Truth(DateTime valid, double latitude, double longitude) =>
        283 + 2 * Wave(valid, 1, latitude, longitude) + Unseen * Wave(valid, 3, latitude, longitude);

    public void WriteFine(int day) => WriteCycle("fine", Day(day), Fine, lastHour: 36, members: 6, part: 1, error: 1);

    /// <summary>Its cycles of the evening before and of that day.</summary>
    public void WriteWide(int day, double noise = 0, int members = 9)
    {
        WriteCycle("wide", Day(day - 0.5), Wide, lastHour: 72, members, part: 2, error: -2, noise);
        WriteCycle("wide", Day(day), Wide, lastHour: 72, members, part: 2, error: -2, noise);
    }

    public void Observe(int day)
    {
        var rows = new StringBuilder("station,time,t2m [K]\n");
        foreach (DateTime valid in Enumerable.Range(1, 4).Select(step => Day(day - 1).AddHours(6 * step)))
        {
            foreach (string[] station in Rows("stations.csv"))
            {
                rows.Append(
                    $"{station[0]},{Text.Time(valid)},{Truth(valid, double.Parse(station[1]), double.Parse(station[2])):0.00}\n"
                );
            }
        }

        Write($"obs/{Day(day):yyyyMMdd}.csv", rows.ToString());
    }

    public void WriteDays(int first, int count)
    {
        for (int day = first; day < first + count; day++)
        {
            WriteFine(day);
            WriteWide(day);
            Observe(day);
        }
    }

    /// <summary>Unit variance, and smooth in space.</summary>
    private static double Wave(DateTime time, int which, double latitude, double longitude)
    {
        var random = new Random(Seeds.Mix(time.Ticks, which));
        (double sin, double cos) = Math.SinCos(0.7 * latitude + (0.4 + 0.1 * which % 0.5) * longitude);
        return Normal.Sample(random, 0, 1) * sin + Normal.Sample(random, 0, 1) * cos;
    }

    private void WriteCycle(
        string name,
        DateTime cycle,
        RectangularGrid grid,
        int lastHour,
        int members,
        int part,
        double error,
        double noise = 0
    )
    {
        TimeSpan[] leads = [.. Enumerable.Range(1, lastHour / 6).Select(step => TimeSpan.FromHours(6 * step))];
        var layout = new ProductLayout
        {
            Name = "t2m",
            Units = "K",
            Type = new("t2m", "", Level.AtHeight(2), Statistic.Instant, "K", VariableTable.BuiltIn["t2m"]),
            Geometry = grid,
            Cycles = [cycle],
            Leads = leads,
            Windows = new TimeSpan?[leads.Length],
            Parts = [new(Role.Member, [.. Enumerable.Range(0, members).Select(member => (double)member)])],
        };
        using var file = new ProductFile(At($"{name}/{cycle:yyyyMMddHH}.grib2"), layout);
        Position[] places = [.. Enumerable.Range(0, grid.Count).Select(point => grid[point])];
        float[] Field(DateTime time, int which) =>
            Array.ConvertAll(places, at => (float)Wave(time, which, at.Latitude, at.Longitude));

        // A member keeps its departure through the leads, so that coherence can be seen.
        float[][] departures = [.. Enumerable.Range(0, members).Select(member => Field(cycle, 10 * part + member))];
        foreach ((int index, TimeSpan lead) in leads.Index())
        {
            float[] weather = Field(cycle + lead, 1);
            float[] wrong = Field(cycle + lead, 4 + part);
            float[] values =
            [
                .. departures.SelectMany(away =>
                    away.Select(
                        (each, point) =>
                            (float)(283 + error + 2 * weather[point] + (1 + noise) * wrong[point] + 0.3 * each)
                    )
                ),
            ];
            file.Writer.Write(0, index, [values]);
        }

        file.Writer.Finish();
        file.Commit();
    }
}

using System.Text;
using MathNet.Numerics.Distributions;
using PPSuite.Cli.Options;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>A simulated weather model. Its files go in a folder of its name, one for each cycle.</summary>
public sealed record SimulatedSource(string Name)
{
    public int[] LeadHours { get; init; } = [6, 12, 18, 24, 30, 36];

    public int[] CycleHours { get; init; } = [0];

    public string[] Variables { get; init; } = ["t2m"];

    public int Members { get; init; } = 4;

    /// <summary>In degrees.</summary>
    public int Spacing { get; init; } = 1;

    public double Bias { get; init; } = 1.5;

    public double Error { get; init; } = 1;
}

/// <summary>
/// Simulated weather over 4 by 4 degrees, with eight stations. The day is warmest at 15 UTC. A cycle that is written
/// twice has the same values.
/// </summary>
public class SmallCountry : Site
{
    public const string Observed = "--observations ./obs.csv";

    internal static readonly Position[] Stations =
    [
        .. Enumerable.Range(0, 8).Select(index => new Position(48.4 + 0.45 * index, 8.4 + 0.45 * (index * 3 % 8))),
    ];

    public SmallCountry() =>
        Write(
            "stations.csv",
            "station,latitude,longitude,elevation\n"
                + string.Concat(Stations.Select((at, index) => $"S{index},{at.Latitude},{at.Longitude},100\n"))
        );

    public static string Cycle(double day) => Text.Time(Day(day));

    public string Given(params SimulatedSource[] sources) =>
        string.Join(' ', sources.Select(source => $"--source {source.Name}={At(source.Name)}"));

    public void WriteForecasts(SimulatedSource source, int firstDay, int days)
    {
        foreach (int day in Enumerable.Range(firstDay, days))
        {
            Array.ForEach(source.CycleHours, hour => WriteCycle(source, Day(day).AddHours(hour)));
        }
    }

    public void WriteCycle(SimulatedSource source, DateTime cycle)
    {
        int side = 4 / source.Spacing + 1;
        var grid = new RectangularGrid(
            new LatitudeLongitude(),
            Axis.Even(8, source.Spacing, side, isLongitude: true),
            Axis.Even(48, source.Spacing, side, isLongitude: false)
        );
        TimeSpan[] leads = [.. source.LeadHours.Select(hours => TimeSpan.FromHours(hours))];
        ProductLayout LayoutOf(string variable) =>
            new()
            {
                Name = variable,
                Units = "K",
                Type = new(variable, "", Level.AtHeight(2), Statistic.Instant, "K", VariableTable.BuiltIn[variable]),
                Geometry = grid,
                Cycles = [cycle],
                Leads = leads,
                Windows = new TimeSpan?[leads.Length],
                Parts = [new(Role.Member, [.. Enumerable.Range(0, source.Members).Select(member => (double)member)])],
            };

        using var file = new ProductFile(
            At($"{source.Name}/{cycle:yyyyMMddHH}.nc"),
            [.. source.Variables.Select(LayoutOf)],
            null
        );
        foreach ((int index, TimeSpan lead) in leads.Index())
        {
            file.Writer.Write(
                0,
                index,
                [.. source.Variables.Select(variable => Forecast(source, variable, cycle, lead, grid))]
            );
        }

        file.Writer.Finish();
        file.Commit();
    }

    /// <summary>Reports of t2m and d2m every three hours.</summary>
    public void WriteReports(int days)
    {
        var rows = new StringBuilder("station,time,t2m [K],d2m [K]\n");
        for (DateTime time = Day(0); time <= Day(days); time = time.AddHours(3))
        {
            foreach ((int index, Position at) in Stations.Index())
            {
                double noise = Normal.Sample(new Random(Seeds.Mix(time.Ticks, index)), 0, 0.2);
                rows.Append(
                    $"S{index},{Text.Time(time)},{Truth("t2m", time, at) + noise:0.00},{Truth("d2m", time, at) + noise:0.00}\n"
                );
            }
        }

        Write("obs.csv", rows.ToString());
    }

    public Outcome Train(string inputs, int lastDay, string variables = "t2m", string model = "m.ppm") =>
        Run(
            $"train --method emos --variable {variables} {inputs} {Observed} --stations ./stations.csv --to "
                + $"{Cycle(lastDay)} --out ./{model}"
        );

    public string Header(string product) => Tool("ncdump", $"-h ./{product}");

    /// <summary>A NetCDF variable as netCDF's own tool prints it.</summary>
    public double[] Values(string product, string variable)
    {
        string data = Tool("ncdump", $"-p 7 -v {variable} ./{product}").Split("\ndata:")[1].Split('=')[1].Split(';')[0];
        return
        [
            .. data.Split(',', StringSplitOptions.TrimEntries)
                .Select(text => text is "_" or "NaNf" ? double.NaN : double.Parse(text)),
        ];
    }

    internal static double Truth(string variable, DateTime time, Position at)
    {
        double days = (time - Day(0)).TotalDays;
        double phase = variable == "t2m" ? 0 : 1.3;
        double weather =
            2 * Math.Sin(1.1 * days + phase + 0.3 * at.Latitude) + Math.Sin(2.7 * days + phase + 0.4 * at.Longitude);
        return variable == "t2m" ? 283 + weather + 4 * double.CosPi(2 * (days - 15.0 / 24)) : 262 + weather;
    }

    /// <summary>On (member, point). The dew point errs with the temperature.</summary>
    private static float[] Forecast(
        SimulatedSource source,
        string variable,
        DateTime cycle,
        TimeSpan lead,
        RectangularGrid grid
    )
    {
        double[] Draw(string name, int member) =>
            [
                .. Normal
                    .Samples(new Random(Seeds.Mix([cycle.Ticks, lead.Ticks, member, .. source.Name, .. name])), 0, 1)
                    .Take(3),
            ];

        double Departure(string name, int member, Position at)
        {
            double[] strengths = [.. Draw(name, -1).Zip(Draw(name, member), (shared, own) => shared + 0.6 * own)];
            return 0.8 * strengths[0]
                + 0.35 * strengths[1] * (at.Latitude - 50)
                + 0.35 * strengths[2] * (at.Longitude - 10);
        }

        var values = new float[source.Members * grid.Count];
        for (int at = 0; at < values.Length; at++)
        {
            (int member, int point) = Math.DivRem(at, grid.Count);
            double error = Departure("t2m", member, grid[point]);
            error = variable == "t2m" ? error : 0.9 * error + 0.44 * Departure(variable, member, grid[point]);
            values[at] = (float)(Truth(variable, cycle + lead, grid[point]) + source.Bias + source.Error * error);
        }

        return values;
    }
}

using System.Text;
using PPSuite.Cli.Demo;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>
/// A suite under cron that calibrates and delivers, with simulated weather that can be spoiled. Its jobs run in this
/// process, and its commands in their own.
/// </summary>
public class DutySite : Site, IDisposable
{
    public const int FirstDay = 24;
    public const string Warm = "ZZBB";

    private const string Sender = """
        #!/bin/sh
        if [ -e "hang-$PPSUITE_CYCLE" ]; then sleep 600; fi
        if [ -e fail ]; then echo "no route to the customer"; exit 3; fi
        mkdir -p sent && cp "$1" sent/ && echo "$PPSUITE_CYCLE" >> sent.txt && echo "sent well"
        """;

    private static readonly Dictionary<string, string> TrainedSites = [];

    private readonly SimulatedWeather _weather = new();
    private readonly Dictionary<int, (float[] Members, Func<Position, double> Truth)[]> _days = [];

    public DutySite()
    {
        File.SetUnixFileMode(Write("send.sh", Sender + "\n"), (UnixFileMode)0b111_000_000);
        Write(
            "suite.yaml",
            """
            listen: off
            pipelines:
              p:
                variable: t2m
                cycles: "00:00"
                method: emos
                fallback: [raw]
                stations: stations.csv
                deadline: 8h
                schedule: "* * * * * ?"
                forecasts: { path: "incoming/{cycle:yyyyMMddHH}/*.grib2", members: 11, leads: 6h..24h/6h, settle: 0s }
                observations: { path: "obs/{time:yyyyMMdd}.csv" }
                training: { window: 40d, schedule: "0 0 1 1 *" }
                products: { path: "products/{cycle:yyyyMMdd}.csv", percentiles: [50] }
                on_success: [./send.sh, "{products}"]

            """
        );
        JobProcess.StandIn = order =>
            order.Kind == JobKind.Command ? null : JobHost.Work(order, WarningsOnly.Silent, Time);
    }

    /// <summary>Turns a station's true value in °C into what it reports. NaN is no report.</summary>
    public Func<string, double, double> Sensor { get; set; } = (_, celsius) => celsius;

    public string[] Sent => File.Exists(At("sent.txt")) ? File.ReadAllLines(At("sent.txt")) : [];

    public static string Cycle(int day) => Text.Time(Day(day));

    public string ProductOf(int day) => At($"products/{Day(day):yyyyMMdd}.csv");

    public void Edit(string from, string to)
    {
        string text = File.ReadAllText(At("suite.yaml"));
        Assert.Contains(from, text);
        AtomicFile.WriteText(At("suite.yaml"), text.Replace(from, to));
    }

    /// <summary>
    /// Leaves a model in force, and nothing to do until <see cref="FirstDay"/>. Each distinct suite is trained once,
    /// and then copied.
    /// </summary>
    public void Train()
    {
        SetClock(100);
        for (int day = 0; day < FirstDay; day++)
        {
            Arrive(day);
        }

        string[] inputs = [At("suite.yaml"), .. Directory.GetFiles(At("obs")).Order()];
        string key = string.Concat(inputs.Select(File.ReadAllText));
        if (TrainedSites.TryGetValue(key, out string copy))
        {
            Tool("cp", $"-a {copy}/. {Folder}");
            return;
        }

        Run($"reprocess {Config} --from {Cycle(0)} --to {Cycle(FirstDay - 1)} --jobs 1");
        SetClock(FirstDay - 0.6);
        Assert.Contains("was promoted", Run($"models train {Config}").Output);

        // A ledger in PostgreSQL is not in the folder.
        if (Suite.Database is null)
        {
            TrainedSites[key] = Scratch.NewPath();
            Tool("cp", $"-a {Folder} {TrainedSites[key]}");
        }
    }

    /// <summary>The day's forecast, and the observations up to its reference time.</summary>
    public void Arrive(int day, double shiftedBy = 0, Func<float, float> change = null)
    {
        _days.TryAdd(day, [.. SimulatedWeather.Leads.Select(lead => _weather.Next(Day(day) + lead, lead))]);
        WriteForecast(day, "t2m", shiftedBy, change ?? (value => value));
        WriteForecast(day, "d2m", shiftedBy, value => (change?.Invoke(value) ?? value) - 20);
        if (_days.ContainsKey(day - 1))
        {
            WriteObservations(day - 1);
        }
    }

    /// <summary>What cron does just after a day's deadline.</summary>
    public Outcome Tick(double day)
    {
        SetClock(day + 0.35);
        return Try($"run {Config} --cycle due");
    }

    public void Live(int first, int days)
    {
        for (int day = first; day < first + days; day++)
        {
            Arrive(day);
            Tick(day);
        }
    }

    /// <summary>How far a product's medians lie above the truth, on average, at one station or at all.</summary>
    public double Bias(int day, string station = null)
    {
        double Error(string[] row) =>
            (row[^1] == "" ? double.NaN : double.Parse(row[^1]))
            - _days[day][int.Parse(row[2]) / 6 - 1].Truth(_weather.Stations.Single(each => each.Id == row[0]).Position);
        return File.ReadLines(ProductOf(day))
            .Skip(1)
            .Select(line => line.Split(','))
            .Where(row => station is null || row[0] == station)
            .Average(Error);
    }

    public void AssertContent()
    {
        Outcome status = Try($"status {Config}");
        Assert.True(status.Code == 0, status.Output + status.Errors);
    }

    public void AssertAlerts(params string[] words)
    {
        Outcome status = Try($"status {Config}");
        string said = status.Output + status.Errors;
        Assert.True(status.Code == 1 && words.All(said.Contains), $"{string.Join(" | ", words)}\n{said}");
    }

    public new void Dispose()
    {
        JobProcess.StandIn = null;
        base.Dispose();
        GC.SuppressFinalize(this);
    }

    private void WriteForecast(int day, string variable, double shiftedBy, Func<float, float> change)
    {
        var layout = new ProductLayout
        {
            Name = variable,
            Units = "K",
            Type = new(variable, "", Level.AtHeight(2), Statistic.Instant, "K", VariableTable.BuiltIn[variable]),
            Geometry = new RectangularGrid(
                new LatitudeLongitude(),
                Axis.Even(4 + shiftedBy, 0.5, 24, isLongitude: true),
                _weather.Grid.Y
            ),
            Cycles = [Day(day)],
            Leads = SimulatedWeather.Leads,
            Windows = new TimeSpan?[SimulatedWeather.Leads.Length],
            Parts =
            [
                new(Role.Member, [.. Enumerable.Range(0, SimulatedWeather.Members).Select(member => (double)member)]),
            ],
        };
        using var file = new ProductFile(Input(day).Replace("t2m.grib2", $"{variable}.grib2"), layout);
        foreach ((int lead, (float[] members, _)) in _days[day].Index())
        {
            file.Writer.Write(
                0,
                lead,
                [
                    [.. members.Select(change)],
                ]
            );
        }

        file.Writer.Finish();
        file.Commit();
    }

    private void WriteObservations(int day)
    {
        var rows = new StringBuilder();
        foreach ((int index, TimeSpan lead) in SimulatedWeather.Leads.Index())
        {
            foreach (Station station in _weather.Stations)
            {
                double celsius = Sensor(station.Id, _days[day][index].Truth(station.Position) - 273.15);
                rows.Append(
                    double.IsNaN(celsius)
                        ? ""
                        : $"{station.Id},{Text.Time(Day(day) + lead)},{celsius:0.0},{celsius - 20:0.0}\n"
                );
            }
        }

        if (rows.Length > 0)
        {
            AtomicFile.WriteText(At($"obs/{Day(day):yyyyMMdd}.csv"), $"station,time,t2m [degC],d2m [degC]\n{rows}");
        }
    }
}

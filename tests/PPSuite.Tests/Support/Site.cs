using System.Diagnostics;
using System.Text.Json.Nodes;
using PPSuite.Cli.Demo;
using PPSuite.Engine.Corrections;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Operations;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

[assembly: System.Runtime.Versioning.SupportedOSPlatform("linux")]

namespace PPSuite.Tests;

/// <summary>A suite with simulated GRIB2 cycles and METARs, a clock of its own, and real processes.</summary>
public class Site : Workspace, IDisposable
{
    public const string Config = "--config ./suite.yaml";
    private readonly SimulatedWeather _weather = new();
    private readonly List<Process> _processes = [];

    public Site()
    {
        Write("stations.csv", _weather.StationList());
        SetClock(0);
        Environment.SetEnvironmentVariable("PPSUITE_CLOCK", At("clock"));
        Time = Clock.FromEnvironment();
    }

    public System.Collections.Concurrent.ConcurrentQueue<string> Log { get; } = [];

    /// <summary>The site's own clock, which its processes read from a file.</summary>
    public TimeProvider Time { get; }

    internal Suite Suite => SuiteReader.Read(At("suite.yaml")) with { Time = Time };

    public JsonNode Status => JsonNode.Parse(Try($"status {Config} --json").Output);

    public static DateTime Day(double day) => new DateTime(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc).AddDays(day);

    /// <summary>
    /// Each of <paramref name="pipelines"/> is a name, and then keys that are added to the usual ones.
    /// </summary>
    public void Configure(string top, params string[] pipelines) =>
        AtomicFile.WriteText(
            At("suite.yaml"),
            $"plugins: [plugins]\n{(top.Contains("listen") ? "" : "listen: off")}\n{top}\npipelines:\n"
                + string.Concat(
                    pipelines
                        .Select(each => each.Split(": ", 2))
                        .Select(each =>
                            $$"""
                                  {{each[
                                    0
                                ]}}: { variable: t2m, cycles: ["00:00"], stations: stations.csv, schedule: "* * * * * ?", deadline: 8h, {{each[
                                    1
                                ]}},
                                    forecasts: { path: "incoming/{cycle:yyyyMMddHH}/*.grib2", members: 11, leads: 6h..24h/6h, settle: 0s },
                                    products: [{ path: "products/{{each[
                                    0
                                ]}}/{cycle:yyyyMMdd}.nc", percentiles: [10, 30, 50, 70, 90] }, { path: "products/{{each[
                                    0
                                ]}}/{cycle:yyyyMMdd}.grib2", grid: true, members: true }] }

                                """
                        )
                )
        );

    public void SetClock(double day) => AtomicFile.WriteText(At("clock"), Text.Time(Day(day)));

    public string Input(int day) => At($"incoming/{Day(day):yyyyMMddHH}/t2m.grib2");

    public string Product(int day, string pipeline = "p", string extension = "nc") =>
        At($"products/{pipeline}/{Day(day):yyyyMMdd}.{extension}");

    public void Deliver(int first, int count = 1, int members = SimulatedWeather.Members)
    {
        for (int day = first; day < first + count; day++)
        {
            using ProductFile file = DemoFiles.Open(Input(day), _weather, [Day(day)], SimulatedWeather.Leads, members);
            string reports = "";
            foreach ((int index, TimeSpan lead) in SimulatedWeather.Leads.Index())
            {
                (float[] values, Func<Position, double> truth) = _weather.Next(Day(day) + lead, lead);
                file.Writer.Write(0, index, [values[..(members * _weather.Grid.Count)]]);
                reports += _weather.Metars(Day(day) + lead, truth);
            }

            AtomicFile.WriteText(At($"metar/{Day(day):yyyyMMdd}/reports.txt"), reports);
            file.Writer.Finish();
            file.Commit();
        }
    }

    public void DropFaultyPlugin(string name = "faulty.dll") =>
        Write($"plugins/{name}", File.ReadAllBytes(typeof(Faulty.FaultyPlugin).Assembly.Location));

    public Process Launch(string line, string program = null)
    {
        Process process = Start(program ?? Executable, line);
        process.ErrorDataReceived += (_, said) => Log.Enqueue(said.Data ?? "");
        process.OutputDataReceived += (_, said) => Log.Enqueue(said.Data ?? "");
        process.BeginErrorReadLine();
        process.BeginOutputReadLine();
        _processes.Add(process);
        return process;
    }

    public Process Daemon() => Launch($"daemon {Config}");

    public JsonNode RunOf(int day, string pipeline = "p") =>
        Status["runs"]
            .AsArray()
            .FirstOrDefault(run => (string)run["pipeline"] == pipeline && (string)run["cycle"] == Text.Time(Day(day)));

    public JsonNode Await(int day, string state, string pipeline = "p")
    {
        Await(() => (string)RunOf(day, pipeline)?["state"] == state);
        return RunOf(day, pipeline);
    }

    /// <summary>It asks at most a fifth of the time, so that asking does not hold up what it waits for.</summary>
    public void Await(Func<bool> condition, Func<string> state = null)
    {
        var waiting = Stopwatch.StartNew();
        var asking = Stopwatch.StartNew();
        while (!condition())
        {
            if (waiting.Elapsed > TimeSpan.FromSeconds(100))
            {
                Assert.Fail($"Gave up waiting.\n{state?.Invoke()}\n{string.Join('\n', Log.TakeLast(12))}");
            }

            Thread.Sleep((int)Math.Clamp(4 * asking.ElapsedMilliseconds, 100, 1000));
            asking.Restart();
        }
    }

    /// <summary>The jobs that this site's processes started, known by the clock in their environment.</summary>
    public int[] Jobs() =>
        [
            .. Directory
                .GetDirectories("/proc")
                .Where(folder =>
                    Peek($"{folder}/cmdline").Contains("internal-job") && Peek($"{folder}/environ").Contains(Folder)
                )
                .Select(folder => int.Parse(Path.GetFileName(folder))),
        ];

    public void Terminate(Process process)
    {
        Tool("bash", $"-c kill\t{process.Id}");
        Assert.True(process.WaitForExit(TimeSpan.FromMinutes(1)));
        Assert.Equal(0, process.ExitCode);
    }

    public new void Dispose()
    {
        _processes.ForEach(process =>
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        });
        Await(() => Jobs().Length == 0);
        Environment.SetEnvironmentVariable("PPSUITE_CLOCK", null);
        base.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string Peek(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}

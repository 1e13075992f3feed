using System.Diagnostics;
using PPSuite.Engine.Alignment;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Benchmarks;

/// <summary>
/// The status page of a large suite in trouble. Its ledger is written directly, with a simulated year of runs.
/// </summary>
internal sealed class Troubles(Bench bench)
{
    private const int Pipelines = 20;
    private const int Stations = 5000;
    private const int SuspectInEach = 15;
    private const int Cycles = 730;
    private const string Address = "127.0.0.1:8648";

    private static readonly DateTime Now = SimulatedService.Today.AddHours(9);
    private static readonly string[] Regions = ["north", "south", "coast", "hills", "grid"];
    private static readonly string[] Variables = ["t2m", "d2m", "si10", "msl"];

    public void Run()
    {
        if (!bench.Wants("status page"))
        {
            return;
        }

        Suite suite = SuiteReader.Read(Path.Join(bench.At(bench.Workload("troubles", WriteSuite)), "suite.yaml")) with
        {
            Time = new Stopped(),
        };
        var server = new Operations.Pages.StatusServer(new(suite), new(suite));
        using Microsoft.AspNetCore.Builder.WebApplication? app = server
            .Start(Serilog.Core.Logger.None)
            .GetAwaiter()
            .GetResult();
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
        double Seconds(int _)
        {
            long began = Stopwatch.GetTimestamp();
            client.GetStringAsync($"http://{Address}/").GetAwaiter().GetResult();
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        }

        double[] times = [.. Enumerable.Range(0, 6).Select(Seconds)];
        int alerts = Operations.Status.SuiteStatus.Of(suite, new(suite), most: 1).Alerts.Length;
        Console.WriteLine(
            $"\nWith {alerts} alerts, the status page is served in {times[0]:0.00} s at first, and then in {times[1..].Order().ElementAt(2):0.00} s."
        );
        if (Environment.GetEnvironmentVariable("PPSUITE_SCREENSHOTS") is { } folder)
        {
            File.WriteAllText(
                Path.Join(folder, "status.html"),
                client.GetStringAsync($"http://{Address}/").GetAwaiter().GetResult()
            );
        }
    }

    private static void WriteSuite(string folder)
    {
        IEnumerable<string> pipelines = Enumerable
            .Range(0, Pipelines)
            .Select(number =>
                $$"""
                      {{Variables[number % Variables.Length]}}-{{Regions[number / Variables.Length]}}:
                        variable: {{Variables[number % Variables.Length]}}
                        method: raw
                        cycles: ["00:00", "12:00"]
                        deadline: 8h
                        forecasts: { path: "in/{cycle:yyyyMMddHH}.nc" }
                        observations: { path: "obs/{time:yyyyMMdd}.csv" }
                        products: { path: "out/{{number}}/{cycle:yyyyMMddHH}.nc" }
                        on_success: ["true"]

                    """
            );
        AtomicFile.WriteText(
            Path.Join(folder, "suite.yaml"),
            $"listen: {Address}\npipelines:\n{string.Concat(pipelines)}"
        );
        Suite suite = SuiteReader.Read(Path.Join(folder, "suite.yaml")) with { Time = new Stopped() };
        var ledger = new Ledger(suite);
        string[] ids = [.. Enumerable.Range(0, Stations).Select(number => $"S{number:0000}")];
        foreach ((int number, Pipeline pipeline) in suite.Pipelines.Index())
        {
            WriteRuns(ledger, pipeline, number);
            _ = new ObservationHealth(pipeline, pipeline.Variable, ledger)
            {
                Reporting = new(Now, ids.ToDictionary(id => id, _ => Now)),
                Faults =
                [
                    .. ids.Take(SuspectInEach)
                        .Select(id => new StationFault(id, Now.AddDays(-2), Size: 5, UsualError: 0, Limit: 4)),
                ],
            };
            var skill = new RollingSkill(60, 0.7, 1.1, "K")
            {
                ByStation = ids.ToDictionary(id => id, _ => new StationSkill(600, 0.712345, 1.123456, 0.012345)),
            };
            RollingSkill.Store(ledger, pipeline, pipeline.Variable, skill);
        }
    }

    private static void WriteRuns(Ledger ledger, Pipeline pipeline, int number)
    {
        for (int back = 0; back < Cycles; back++)
        {
            DateTime cycle = SimulatedService.Today.AddHours(-12 * back);
            (RunState state, string message) = (number, back) switch
            {
                (9, 0) => (RunState.Failed, "The input is cut short."),
                (4 or 5, 1) => (RunState.Degraded, "3 of 21 members are missing."),
                (14, 2) => (RunState.Fallback, "raw stands in for the pipeline's own method."),
                _ => (RunState.Done, ""),
            };
            var run = new Run(pipeline.Name, cycle, Attempt: 1, state, cycle.AddHours(7))
            {
                Ended = cycle.AddHours(7.1),
                Message = message,
                Method = "raw",
            };
            ledger.Save(run);
            if ((number, back) == (2, 0))
            {
                var delivery = Delivery.Of(run, Now);
                ledger.Outbox.Queue(delivery);
                using Claim claim = ledger.AwaitClaim(pipeline.Name, "delivery", default);
                ledger.Outbox.Record(
                    delivery with
                    {
                        Failures = 3,
                        Tried = Now,
                        State = DeliveryState.Failed,
                        Error = "sftp: Connection refused.",
                    },
                    said: "",
                    claim
                );
            }
        }
    }

    private sealed class Stopped : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => new(Now, TimeSpan.Zero);
    }
}

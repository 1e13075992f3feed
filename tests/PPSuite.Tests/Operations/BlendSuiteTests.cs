using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PPSuite.Engine.Support;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

public sealed class BlendSuiteTests : TwoModels, IDisposable
{
    public BlendSuiteTests()
    {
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
                sources:
                  fine: { path: "fine/{cycle:yyyyMMddHH}.grib2", members: 6, leads: 6h..36h/6h, settle: 0s, deadline: 4h }
                  wide: { path: "wide/{cycle:yyyyMMddHH}.grib2", members: 9, leads: 6h..72h/6h, settle: 0s, deadline: 6h, cycles: [0, 12] }
                observations: { path: "obs/{time:yyyyMMdd}.csv" }
                training: { window: 60d, schedule: "0 0 1 1 *" }
                products:
                  - { path: "products/{cycle:yyyyMMdd}.nc", percentiles: [50] }
                  - { path: "products/{cycle:yyyyMMdd}.grib2", grid: true, members: true }
            """
        );
        JobProcess.StandIn = order => JobHost.Work(order, WarningsOnly.Silent, Time);
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void A_late_source_is_waited_for_and_one_that_stops_is_done_without()
    {
        WriteDays(0, 22);
        SetClock(21.5);
        Run($"reprocess {Config} --from {Cycle(0)} --to {Cycle(21)} --jobs 1");
        Assert.Contains("was promoted", Run($"models train {Config}").Output);

        WriteFine(22);
        Observe(22);
        Assert.Equal("waiting", StateAt(22, hours: 5));
        Assert.Equal("degraded", StateAt(22, hours: 6.1));
        Assert.Contains("The source wide is missing", (string)RunOf(22)["message"]);
        WriteWide(22);
        Assert.Equal("done", StateAt(22, hours: 7));
        Assert.Contains($"fine: {Cycle(22)}; wide: {Cycle(22)}", Header(22));

        for (int day = 23; day < 30; day++)
        {
            WriteWide(day);
            Observe(day);
            Assert.Equal("degraded", StateAt(day, hours: 4.1));
            Assert.Contains($"sources = \"wide: {Cycle(day)}\"", Header(day));
            Assert.Contains("recent_errors", Header(day));
            Assert.Equal("24", Tool("grib_get", $"-w count=1 -p Ni ./products/{Day(day):yyyyMMdd}.grib2").Trim());
        }

        WriteDays(30, 1);
        Assert.Equal("done", StateAt(30, hours: 1));
        Assert.Equal("emos", (string)RunOf(30)["method"]);
        Assert.Equal("wide", (string)Status["pipelines"][0]["blends"][0]["sources"][1]);
        Run($"backup {Config} --out ./copy");
        Assert.NotEmpty(Directory.GetFiles(At("copy/state/archive/p/sources/wide/cycles")));
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void A_source_that_is_added_joins_once_it_has_a_record()
    {
        string blend = File.ReadAllText(At("suite.yaml"));
        Write("suite.yaml", Regex.Replace(blend, @"sources:\s+fine: (.*), deadline: 4h }\n.*", "forecasts: $1 }"));
        WriteDays(0, 20);
        SetClock(19.5);
        Run($"reprocess {Config} --from {Cycle(0)} --to {Cycle(19)} --jobs 1");
        Run($"models train {Config}");

        Write("suite.yaml", blend);
        for (int day = 20; day < 32; day++)
        {
            WriteDays(day, 1);
            Assert.Equal("done", StateAt(day, hours: 1));
        }

        Assert.Contains("lacks the source wide", Try($"status {Config}").Output);
        Assert.Contains("was promoted", Run($"models train {Config}").Output);
        WriteDays(32, 1);
        Assert.Equal("done", StateAt(32, hours: 1));
        Assert.Contains("; wide:", Header(32));
    }

    public new void Dispose()
    {
        JobProcess.StandIn = null;
        base.Dispose();
    }

    private string Header(int day) => Tool("ncdump", $"-h ./products/{Day(day):yyyyMMdd}.nc");

    private string StateAt(int day, double hours)
    {
        SetClock(day + hours / 24);
        Try($"run {Config} --cycle due");
        JsonNode run = RunOf(day);
        Assert.True((string)run["state"] != "fallback", (string)run["message"]);
        return (string)run["state"];
    }
}

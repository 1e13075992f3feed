using System.Text.Json.Nodes;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

/// <summary>Suites and downloads on a day when the services are busy, or lack files.</summary>
[Trait(Slow.Key, Slow.Value)]
public sealed class FeedTroubleTests : Site, IDisposable
{
    private const int Today = 50;
    private const string OneCycle =
        "--variable t2m --from 2025-08-01T00:00Z --to 2025-08-01T00:00Z --feeds ./feeds.yaml --out ./got";

    private readonly FeedServer _server = new();

    public FeedTroubleTests()
    {
        Write("feeds.yaml", _server.FeedTable);
        Write("stations.csv", SimulatedFeeds.Stations);
        SetClock(Today + 0.4);
    }

    [Fact]
    public void BusyServer_CostsOnlyTheRequestsThatFailed()
    {
        int requests = 0;
        Write("feeds.yaml", _server.FeedTable.Replace("retries: 2", "connections: 1, retries: 2"));
        _server.FaultOf = _ => ++requests % 2 == 0 ? FeedFault.Busy : FeedFault.None;
        Run($"fetch ifs-ens --leads 6h..24h/6h {OneCycle}");

        Assert.Equal(4 * SimulatedFeeds.Members, Extract("--forecasts ./got --variable t2m", (51, 11)).Length);
        Assert.Equal(2 * 4 * SimulatedFeeds.Members, _server.Asked.Count(path => path.EndsWith(".grib2")));
    }

    [Fact]
    public void SecondRoot_ServesWhatTheFirstLacks_AndIsThenAskedFirst()
    {
        Write(
            "feeds.yaml",
            $"gfs: {{ like: gfs, connections: 1, root: [\"{_server.Root}/moved\", \"{_server.Root}\"] }}"
        );
        Run($"fetch gfs --leads 6h,12h {OneCycle}");

        Assert.Equal(2, Extract("--forecasts ./got --variable t2m", (51, 11)).Length);
        Assert.Single(_server.Asked, path => path.StartsWith("/moved"));
    }

    [Fact]
    public void OddStationId_IsNamed_AndTheOthersAreFetched()
    {
        Write("stations.csv", "station,latitude,longitude\nzzaa,52,10\n10637,51,11\n");
        Outcome outcome = Run(
            "fetch metar --stations ./stations.csv --from 2024-01-01 --to 2024-01-01 --feeds ./feeds.yaml --out ./got"
        );

        Assert.Contains("10637", outcome.Errors);
        Assert.Contains("report_type=3,4&station=ZZAA&sts", Assert.Single(_server.Asked));
    }

    [Fact]
    public void MissingMember_GivesADegradedProductAtTheDeadline_AndAWholeOneLater()
    {
        WriteSuite("gefs");
        _server.FaultOf = path => path.Contains("gec00") ? FeedFault.Absent : FeedFault.None;
        SetClock(Today + 0.2);
        Assert.Equal(75, Try($"run {Config} --cycle {Day(Today):s}Z").Code);

        SetClock(Today + 0.4);
        Try($"run {Config} --cycle {Day(Today):s}Z");
        Assert.Equal("degraded", (string)RunOf(Today)["state"]);
        Assert.Equal(4 * 2 * (SimulatedFeeds.Members - 1), ValuesOf(Today).Length);

        _server.FaultOf = _ => FeedFault.None;
        Run($"run {Config} --cycle due");
        Assert.Equal("done", (string)RunOf(Today)["state"]);
        Assert.Equal(4 * 2 * SimulatedFeeds.Members, ValuesOf(Today).Length);
    }

    [Fact]
    public void LapseRate_BringsTheOrography()
    {
        Write("stations.csv", "station,latitude,longitude,elevation\nZZAA,52,10,0\n");
        WriteSuite("gfs", "lapse_rate: 6.5");
        string surface =
            $"dataDate={Day(Today):yyyyMMdd} parameterCategory=3 parameterNumber=5 typeOfFirstFixedSurface=1";
        _server.Publish(
            $"/gfs.{Day(Today):yyyyMMdd}/00/atmos/gfs.t00z.pgrb2.0p25.f000",
            ("HGT:surface:anl", Message(surface, Constant(1000)))
        );
        _server.FaultOf = path => path.Contains($"{Day(Today):yyyyMMdd}") ? FeedFault.None : FeedFault.Absent;
        Run($"run {Config} --cycle {Day(Today):s}Z");

        Assert.Equal(SimulatedFeeds.Forecast(Day(Today), 6, member: 0, point: 0) + 6.5, ValuesOf(Today)[0], 0.01);
    }

    [Fact]
    public void Daemon_IssuesWhatCanBeHad_WhileACycleAndTheReportsKeepFailing()
    {
        // These tries would take an hour.
        Write(
            "feeds.yaml",
            _server.FeedTable.Replace("retries: 2, retry_after: 0.01s", "retries: 20, retry_after: 0.1s")
        );
        WriteSuite("gfs", isObserved: true);
        _server.FaultOf = path =>
            path.Contains("asos") || path.Contains($"{Day(Today):yyyyMMdd}") ? FeedFault.Busy : FeedFault.None;
        Daemon();

        Await(Today - 1, "done");
        Assert.Equal(4 * 2, ValuesOf(Today - 1).Length);
    }

    [Fact]
    public void GapInTheFillBack_IsAnAlert_UntilTheDaemonHasFilledIt()
    {
        WriteSuite("gfs", "fill_back: 30d", isObserved: true);
        _server.FaultOf = path => path.Contains("gfs.202403") ? FeedFault.Absent : FeedFault.None;
        Run($"run {Config} --cycle due");
        Outcome training = Try($"models train {Config}");
        Assert.Contains("The fill-back has fetched 1 cycle, and has 27 to go", training.Errors);
        Assert.Contains("gfs lacks 10 of its 28 cycles", Status["problems"].ToString());

        _server.FaultOf = _ => FeedFault.None;
        SetClock(Today + 0.9);
        Daemon();
        Await(() => !Status["problems"].ToString().Contains("fill-back"));
        Assert.True(Directory.Exists(At($"fetched/p/gfs/{Day(25):yyyyMMddHH}")));
    }

    [Fact]
    public void FirstModel_ComesBeforeTheOlderPast_AndTodaysForecastIsIssuedAgainWithIt()
    {
        // The older past stalls, so only a model that does not wait for it can come.
        Write("feeds.yaml", _server.FeedTable.Replace("patience: 1s", "patience: 10min"));
        WriteSuite("gfs", "fill_back: 45d", isObserved: true);
        _server.FaultOf = path =>
            path.Contains("gfs.2024031") || path.Contains("gfs.2024032") ? FeedFault.Stalls : FeedFault.None;
        Daemon();

        Await(() => RunOf(Today) is JsonNode run && (string)run["method"] == "emos" && (string)run["state"] == "done");
        Assert.Contains("to go, of about", Try($"status {Config}").Output);
    }

    public new void Dispose()
    {
        base.Dispose();
        _server.Dispose();
    }

    private double[] ValuesOf(int day) =>
        [.. Rows($"products/{Day(day):yyyyMMdd}.csv").Select(row => double.Parse(row[^1]))];

    private void WriteSuite(string feed, string forecasts = "", bool isObserved = false) =>
        Write(
            "suite.yaml",
            $$"""
            listen: off
            feeds: feeds.yaml
            pipelines:
              p:
                variable: t2m
                cycles: ["00:00"]
                forecasts: { fetch: {{feed}}, leads: 6h..12h/6h, {{forecasts}} }
                {{(isObserved ? "observations: { fetch: metar }" : "")}}
                stations: stations.csv
                method: {{(isObserved ? "emos" : "raw")}}
                schedule: "* * * * * ?"
                deadline: 8h
                catch_up: 2d
                products: [{ path: "products/{cycle:yyyyMMdd}.csv", members: true }]
            """
        );
}

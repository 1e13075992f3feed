using PPSuite.Cli.Options;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class CustomerTests : SmallService
{
    private const string Whole = "{ path: \"out/{cycle:MMdd}.nc\", percentiles: [50] }";

    [Fact]
    public void ACutProduct_HasTheValuesOfTheWhole_InEveryFormat()
    {
        Start(16, Usual);
        const string Cut = "percentiles: [50], stations: [S4, S1], leads: [12h, 24h]";
        string[] cuts =
        [
            .. new[] { "nc", "csv", "parquet", "svg" }.Select(ending =>
                $"{{ path: \"out/{{cycle:MMdd}}-cut.{ending}\", {Cut} }}"
            ),
        ];
        const string OnGrid =
            "{ path: \"out/{cycle:MMdd}.grib2\", grid: true, percentiles: [50], leads: 12h..24h/12h }";
        Set("products", $"[{Whole}, {OnGrid}, {string.Join(", ", cuts)}]");
        RunCycle(15);

        double[] whole = Values(Out(15), "t2m_percentile");
        double[] wanted = [whole[8 + 4], whole[8 + 1], whole[24 + 4], whole[24 + 1]];
        Assert.Equal("done", (string)RunOf(15)["state"]);
        Assert.Equal(wanted, Values(Out(15, "-cut.nc"), "t2m_percentile"));
        Assert.Equal(
            ["S4 12", "S1 12", "S4 24", "S1 24"],
            Rows(Out(15, "-cut.csv")).Select(row => $"{row[0]} {row[2]}")
        );
        Near.Equal(wanted, Rows(Out(15, "-cut.csv")).Select(row => double.Parse(row[^1])), 1e-3);
        Assert.Contains("2 stations", Run($"inspect ./{Out(15, "-cut.parquet")}").Output);
        Assert.Equal("12\n24\n", Tool("grib_get", $"-p step ./{Out(15, ".grib2")}"));

        Set("products", "[{ path: \"out/{cycle:MMdd}.csv\", stations: [S9] }]");
        Refuses($"check {Config}", "no station 'S9'");
        Set("products", "[{ path: \"out/{cycle:MMdd}.csv\", leads: [7h] }]");
        Refuses($"check {Config}", "leads of 7 h");
    }

    [Fact]
    public void EachStationHasItsFile_AndTheLinksLeadToTheNewestCycle()
    {
        Start(16, Usual);
        Set(
            "products",
            $"[{Whole}, "
                + $"{{ path: \"sites/{{station}}/{{cycle:MMdd}}.csv\", percentiles: [50], latest: \"now/{{station}}.csv\" }}]"
        );
        RunCycle(15);
        Reprocess(14, 14);

        Assert.Equal(8, Directory.GetFiles(At("now"), "*.csv").Length);
        Assert.Equal($"../sites/S3/{Day(15):MMdd}.csv", new FileInfo(At("now/S3.csv")).LinkTarget);
        Assert.All(Rows("now/S3.csv"), row => Assert.Equal("S3", row[0]));
        Near.Equal(
            Values(Out(15), "t2m_percentile").Chunk(8).Select(lead => lead[3]),
            Rows("now/S3.csv").Select(row => double.Parse(row[^1])),
            1e-3
        );

        Live(16, 1, Usual);
        Assert.Equal($"../sites/S3/{Day(16):MMdd}.csv", new FileInfo(At("now/S3.csv")).LinkTarget);
        Assert.Equal(
            "/out/%2E.%2Fa%20b%2FZürich.csv",
            new PathTemplate("/out", "{station}.csv").For("../a b/Zürich").At(Day(0))
        );
    }

    [Fact]
    public void AProductsTroubleIsItsOwn_AndItIsMadeOnceThatIsMended()
    {
        Start(16, Usual);
        Write("terrain.nc", "CDF");
        Write("blocked", "a file in place of a folder");
        Set(
            "products",
            $"[{{ path: \"out/{{cycle:MMdd}}-fine.nc\", onto: terrain.nc }}, "
                + $"{{ path: \"blocked/{{cycle:MMdd}}.csv\" }}, {Whole}]"
        );
        RunCycle(15);

        Assert.Contains(":method = \"emos\"", Header(Out(15)));
        Assert.DoesNotContain(":degraded", Header(Out(15)));
        Assert.All(["-fine.nc is not made", "terrain.nc", "blocked/0316.csv is not made"], words =>
            Assert.Contains(words, Alerts[$"p/{Cycle(15)}"])
        );

        WriteTerrain(100);
        File.Delete(At("blocked"));
        Run($"run {Config} --cycle due");
        Assert.Equal(3, RunOf(15)["products"].AsArray().Count);
        Assert.Empty(Alerts);
    }

    [Fact]
    public void AfterAnOutage_OfTheMachineOrOfTheLink_TheNewestCycleIsDeliveredLast()
    {
        Start(16, Usual);
        Set("on_success", Logged);
        RunCycle(15);
        WriteForecasts(Usual, 16, 3);
        SetClock(18.3);
        Run($"run {Config} --cycle due");
        Assert.Equal([Cycle(15), Cycle(16), Cycle(17), Cycle(18)], Sent);

        // The wait before the next try is longer than the time to the next cycle.
        Set("retry", "2d");
        Write("down", "");
        Live(19, 1, Usual);
        File.Delete(At("down"));
        Live(20, 1, Usual);
        Assert.Equal([Cycle(19), Cycle(20)], Sent[4..]);
    }

    [Fact]
    public void MarksAndNotes_TravelWithTheProducts()
    {
        Use(Usual);
        Set("method", "raw");
        Set("products", $"[{Whole}, {{ path: \"out/{{cycle:MMdd}}.csv\" }}]");
        Set(
            "on_success",
            "[sh, -c, 'printf \"%s\\n\" \"$@\" >sent.txt', send, \"marks={marks}\", \"{notes}\", \"{products}\"]"
        );
        WriteReports(1);
        Live(0, 1, Usual);
        Assert.Equal(["marks=uncalibrated", At(Out(0, ".csv.notes")), At(Out(0)), At(Out(0, ".csv"))], Sent);
    }

    [Fact]
    public void AJobThatTheSystemKills_IsTriedAgain_AfterAGrowingWait()
    {
        Start(16, Usual);
        Set("retry", "1h");
        Func<JobOrder, JobResult> usual = JobProcess.StandIn;
        var killed = new JobResult(JobState.Failed, "its process was killed.")
        {
            WasKilled = true,
            Shape = new(4, [6]),
        };
        JobProcess.StandIn = order => order is { Kind: JobKind.Cycle, Method: "emos" } ? killed : usual(order);
        int AttemptsAfter(double hours)
        {
            SetClock(15.3 + hours / 24);
            Run($"run {Config} --cycle due");
            return (int)RunOf(15)["attempts"];
        }

        Assert.Equal([1, 1, 2, 2, 3], new[] { 0, 0.9, 1.1, 2.5, 3.2 }.Select(AttemptsAfter).ToArray());
        JobProcess.StandIn = usual;
        Assert.Equal((4, "done"), (AttemptsAfter(7.5), (string)RunOf(15)["state"]));

        var order = new JobOrder(JobKind.Command)
        {
            SuitePath = At("suite.yaml"),
            Words = ["sh", "-c", "kill -9 $PPID"],
        };
        Assert.True(JobProcess.Run(order, TimeSpan.FromMinutes(1), default).Result.WasKilled);
    }
}

using System.Text.Json.Nodes;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class FromNothingTests : Site
{
    private const int Today = 50;

    [Fact]
    public void InitWithFeed_FillsBack_Trains_AndDrawsACalibratedProduct_ThoughTheServerFails()
    {
        using var server = new FeedServer { Now = Day(Today - 0.5) };
        FeedFault[] faults =
        [
            .. Enum.GetValues<FeedFault>().Except([FeedFault.None, FeedFault.Absent, FeedFault.IgnoresRanges]),
        ];
        int requests = 0;
        server.FaultOf = _ =>
            Math.DivRem(Interlocked.Increment(ref requests), 53) is (var turn, 0)
                ? faults[turn % faults.Length]
                : FeedFault.None;
        SetClock(Today + 0.1);
        Write("stations.csv", SimulatedFeeds.Stations);
        Run($"init ./ --feed gefs --stations ./stations.csv --root {server.Root}");
        Run($"check {Config}");
        Assert.Empty(server.Asked);

        MakeSmallAndQuick(server);
        Daemon();
        Await(() => Status["pipelines"][0]["model"] is not null);

        // The cycle is published, but at first the server is of no use.
        Func<string, FeedFault> usual = server.FaultOf;
        server.FaultOf = _ => FeedFault.IgnoresRanges;
        server.Now = Day(Today + 0.1);
        Await(() => Status["problems"].ToString().Contains("ignores byte ranges"));
        server.FaultOf = usual;
        JsonNode run = Await(Today, "done", "weather");
        Await(() => !Status["problems"].ToString().Contains("download"));

        Assert.Equal("auto", (string)run["method"]);
        string products = $"products/{Day(Today):yyyyMMddHH}";
        Assert.Contains("NOAA", Tool("ncdump", $"-h ./{products}/forecast.nc"));
        Assert.All(["ZZAD", "°C", "NOAA", "<svg"], words =>
            Assert.Contains(words, System.Net.WebUtility.HtmlDecode(File.ReadAllText(At($"{products}/forecast.html"))))
        );

        // The raw forecast is 2 K too warm.
        Write("truth.csv", SimulatedFeeds.Reports(["ZZAA", "ZZAD"], Day(Today), Day(Today + 1)));
        Run(
            $"verify --variable t2m --forecasts ./{products}/forecast.nc --observations ./truth.csv --json "
                + "./scores.json"
        );
        Assert.InRange((double)JsonNode.Parse(File.ReadAllText(At("scores.json")))["crps"], 0, 0.5);
    }

    [Fact]
    public void WithNoDaemon_TrainAndRun_GiveTodaysForecast()
    {
        using var server = new FeedServer { Now = Day(Today + 0.3) };
        SetClock(Today + 0.3);
        Write("stations.csv", SimulatedFeeds.Stations);
        Run($"init ./ --feed gefs --stations ./stations.csv --root {server.Root}");
        MakeSmallAndQuick(server);
        Run($"models train {Config}");
        Run($"run {Config} --cycle due");

        Assert.Equal("auto", (string)RunOf(Today, "weather")["method"]);
        Assert.True(File.Exists(At($"products/{Day(Today):yyyyMMddHH}/forecast.html")));
    }

    private void MakeSmallAndQuick(FeedServer server)
    {
        Write("feeds.yaml", server.FeedTable);
        string text = File.ReadAllText(At("suite.yaml"))
            .Replace("127.0.0.1:8642", "off\nfeeds: feeds.yaml")
            .Replace("6h..72h/6h", "6h..12h/6h")
            .Replace("fill_back: 60d", "fill_back: 45d")
            .Replace("deadline: 12h", "deadline: 12h\n    schedule: \"* * * * * ?\"\n    options: { budget: 10 }");
        Write("suite.yaml", text);
    }
}

using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Playwright;

namespace PPSuite.Tests;

/// <summary>The reports, the pictures and a live daemon's pages, in a browser.</summary>
[Trait(Slow.Key, Slow.Value)]
public class BrowserTests : Site
{
    private const string Hostile = "<script>";

    [Fact]
    public async Task ReportsAndStatusPage_DrawTheirPlots_FetchNothing_AndShowNamesAsText()
    {
        Configure(
            "listen: 127.0.0.1:0",
            "p: method: emos, catch_up: 11d, observations: { path: \"obs.csv\" }",
            "broken: method: \"<i>\", catch_up: 1d"
        );
        Deliver(0, 50);
        Run("observations ./metar --out ./obs.csv");
        Array.ForEach(["obs.csv", "stations.csv"], name =>
            Write(name, File.ReadAllText(At(name)).Replace("ZZAA", Hostile))
        );
        const string Inputs = "--forecasts ./incoming --observations ./obs.csv --stations ./stations.csv";
        Run(
            $"compare --methods naive,emos --variable t2m {Inputs} --hold-out 20% --fan-at {Hostile} --report "
                + "./compare.html"
        );
        Run($"verify --variable t2m {Inputs} --report ./verify.html");

        // A model of other weather, whose corrections do harm here. Its record is too short to learn from recent
        // errors, which would mend that.
        Write(
            "wrong.csv",
            "station,time,t2m [K]\n"
                + string.Concat(Rows("obs.csv").Select(row => $"{row[0]},{row[1]},{double.Parse(row[2]) - 9}\n"))
        );
        Run(
            $"train --method emos --variable t2m {Inputs.Replace("obs.csv", "wrong.csv")} --to 2024-03-10 --out ./m.ppm"
        );
        Run($"explain --model ./m.ppm {Inputs} --report ./explain.html");
        Run($"models promote ./m.ppm {Config} --pipeline p");
        SetClock(49.9);
        Run($"reprocess {Config} --pipeline p --from 2024-04-09 --to 2024-04-19");
        Daemon();
        Await(49, "fallback", "broken");
        Await(() => Status["problems"].ToString().Contains("Calibration has stopped helping"));
        string address = Log.First(line => line.Contains("Status page")).Split(' ')[^1];

        await using Browser browser = await Browser.Start();
        await browser.Inspect(
            $"file://{At("compare.html")}",
            "compare",
            9,
            "emos does best",
            "better than the next, naive",
            $"at {Hostile}",
            "Rank histogram: raw",
            "CRPS [K]"
        );
        await browser.Inspect($"file://{At("verify.html")}", "verify", 8, "has a CRPS of", Hostile);
        await browser.Inspect($"file://{At("explain.html")}", "explain", 2, "relies most on t2m");
        await browser.Inspect(
            $"{address}models?pipeline=p",
            "models",
            1,
            "Calibration has stopped helping",
            "Model 1 (emos) is in force",
            "WORSE"
        );
        await browser.Inspect(
            $"{address}run?pipeline=broken&cycle=202404190000",
            "run",
            0,
            "No plugin offers the method '<i>'",
            "t2m.grib2"
        );

        await browser.Inspect(
            $"{address}forecast?pipeline=p&cycle=202404170000",
            "forecast",
            2,
            $"{Hostile}, 17 Apr 06:00 UTC",
            "the CRPS of t2m here was",
            "Its sensor of t2m shows no fault"
        );
        await Choose(browser, address);
        Run("plot ./products/p/20240419.grib2 --show members --out ./maps.html");
        Run("plot ./products/p/20240419.nc --out ./fans.html");
        await browser.Inspect($"file://{At("maps.html")}", "maps", 4, "Member 3");
        await browser.Inspect($"file://{At("fans.html")}", "fans", 6, Hostile);

        using var client = new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = new(address) };
        Assert.Equal("ok\n", await client.GetStringAsync("healthz"));
        Assert.True(
            JsonNode.DeepEquals(Status["runs"], JsonNode.Parse(await client.GetStringAsync("api/status"))["runs"])
        );
        string answer = await client.GetStringAsync($"api/forecast?pipeline=p&station={Uri.EscapeDataString(Hostile)}");
        JsonNode forecast = JsonNode.Parse(answer);
        JsonNode first = forecast["variables"][0]["values"][0];
        Assert.Equal(Hostile, (string)forecast["station"]);
        Assert.Equal("degC", (string)forecast["variables"][0]["units"]);
        Assert.InRange((double)first["raw"] - (double)first["percentiles"][2], 7, 15);
        Assert.Equal(HttpStatusCode.NotFound, (await client.GetAsync("api/forecast?station=nowhere")).StatusCode);
        string metrics = await client.GetStringAsync("metrics");
        Assert.All(
            [
                "ppsuite_product_age_seconds{pipeline=\"p\"} 0",
                "ppsuite_fallbacks_total{pipeline=\"broken\"} 1",
                "ppsuite_rolling_crps{",
                "ppsuite_run_duration_seconds{",
            ],
            words => Assert.Contains(words, metrics)
        );
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await client.PostAsync("", null)).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await client.SendAsync(new(HttpMethod.Get, "") { Headers = { Host = "other.invalid" } })).StatusCode
        );
    }

    /// <summary>From the status page to a station on the map, and then to another by its name.</summary>
    private static async Task Choose(Browser browser, string address)
    {
        IPage page = await browser.Open(address);
        await page.ClickAsync("a[href='forecast?pipeline=p']");
        await page.ClickAsync("a[href$='station=ZZCB'] circle");
        Assert.StartsWith("ZZCB, 19 Apr 06:00", await page.InnerTextAsync("h2"));

        await page.FillAsync("[name=station]", "zzbd");
        await page.SelectOptionAsync("[name=lead]", "18");
        await page.SelectOptionAsync("[name=cycle]", "202404150000");
        await page.ClickAsync("button");
        await page.WaitForURLAsync("**/*zzbd*");
        Assert.StartsWith("ZZBD, 15 Apr 18:00", await page.InnerTextAsync("h2"));
    }
}

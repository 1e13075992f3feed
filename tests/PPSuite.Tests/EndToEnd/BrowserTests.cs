using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Playwright;

namespace PPSuite.Tests;

/// <summary>
/// The pages in Debian's Chromium. With PPSUITE_SCREENSHOTS set to a folder, it leaves pictures of them there.
/// </summary>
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

        using IPlaywright playwright = await Playwright.CreateAsync();
        await using IBrowser browser = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = "/usr/bin/chromium" }
        );
        await Visit(
            browser,
            $"file://{At("compare.html")}",
            "compare",
            9,
            "emos does best",
            $"at {Hostile}",
            "Rank histogram: raw",
            "CRPS [K]"
        );
        await Visit(browser, $"file://{At("verify.html")}", "verify", 8, "has a CRPS of", Hostile);
        await Visit(browser, $"file://{At("explain.html")}", "explain", 2, "relies most on t2m");
        await Visit(
            browser,
            address,
            "status",
            3,
            $"Latest forecast at {Hostile}",
            "Calibration has stopped helping",
            "Model 1 (emos) is in force",
            "PPSuite.Baselines.dll"
        );
        await Visit(
            browser,
            $"{address}run?pipeline=broken&cycle=202404190000",
            "run",
            0,
            "No plugin offers the method '<i>'",
            "t2m.grib2"
        );

        using var client = new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = new(address) };
        Assert.Equal("ok\n", await client.GetStringAsync("healthz"));
        Assert.True(
            JsonNode.DeepEquals(Status["runs"], JsonNode.Parse(await client.GetStringAsync("api/status"))["runs"])
        );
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

    private static async Task Visit(IBrowser browser, string address, string name, int plots, params string[] words)
    {
        foreach (int width in new[] { 1200, 380 })
        {
            IPage page = await browser.NewPageAsync(
                new()
                {
                    ViewportSize = new() { Width = width, Height = 800 },
                }
            );
            List<string> faults = [];
            page.Console += (_, message) => faults.Add(message.Text);
            page.PageError += (_, error) => faults.Add(error);
            page.Request += (_, request) => faults.AddRange(request.Url == address ? [] : [request.Url]);
            await page.GotoAsync(address);
            string text = await page.InnerTextAsync("body");
            if (Environment.GetEnvironmentVariable("PPSUITE_SCREENSHOTS") is { } folder)
            {
                await page.ScreenshotAsync(new() { Path = Path.Join(folder, $"{name}-{width}.png"), FullPage = true });
            }

            Assert.Empty(faults);
            Assert.All(words, each => Assert.Contains(each, text));
            Assert.Equal(0, await page.Locator("script, i").CountAsync());
            Assert.InRange(
                await page.EvaluateAsync<int>(
                    "[...document.querySelectorAll('svg')].filter(svg => svg.clientWidth > 300 && "
                        + "svg.getBBox().height > 80 && svg.querySelectorAll('*').length > 20).length"
                ),
                plots,
                30
            );
            Assert.True(
                await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"),
                $"{name} is wider than the window."
            );
        }
    }
}

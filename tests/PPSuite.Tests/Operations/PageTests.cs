using System.Diagnostics;
using System.IO.Compression;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Microsoft.OpenApi;
using Microsoft.Playwright;
using PPSuite.Engine.Support;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class PageTests(TroubledSuite suite) : IClassFixture<TroubledSuite>
{
    private const string OnGrid = "forecast?pipeline=grid&cycle=202403030000";

    private HttpClient Client => suite.Served.Client;

    [Theory]
    [InlineData("?open=stations", 0, "Products are not delivered")]
    [InlineData("runs", 0, "degraded")]
    [InlineData("run?pipeline=towns&cycle=202403030000", 0, "0303.csv")]
    [InlineData("deliveries", 0, "never made")]
    [InlineData("sources", 0, "in/{cycle:MMdd}.nc")]
    [InlineData("models", 0, "no model")]
    [InlineData("observations", 0, "not checked")]
    [InlineData("plugins", 0, "PPSuite.Baselines.dll")]
    [InlineData("forecast?cycle=202403030000&station=EAST", 3, "<i>EAST, 3 Mar 06:00")]
    [InlineData(OnGrid + "&station=51,6", 6, "cycle of 2 Mar 00:00")]
    [InlineData(OnGrid + "&product=3", 2, "<i>Hills")]
    [InlineData("why?station=MID&cycle=202403030000", 0, "mean of 5 members")]
    [InlineData("why?station=MID", 0, "does not have the input")]
    [InlineData("no/such/page", 0, "There is no such page.")]
    public Task EachPage_FitsAPhone_AndHasNoSeriousFinding(string page, int plots, string words) =>
        suite.Browser.Inspect(
            suite.Served.Address + page,
            string.Concat(page.Where(char.IsLetterOrDigit)),
            plots,
            words
        );

    [Fact]
    public async Task AFailedDelivery_IsOnTop_AndEveryAlertCanBeReachedByKeyboard()
    {
        IPage page = await Open("");
        Assert.Equal("Products are not delivered", await page.InnerTextAsync("h1"));
        Assert.Contains("on_success failed for 2024-03-04", await page.InnerTextAsync(".verdict"));
        IReadOnlyList<string> groups = await page.Locator(".group").AllInnerTextsAsync();
        Assert.Contains("not delivered", groups[0]);
        Assert.StartsWith($"{TroubledSuite.SuspectStations}", groups[^1]);

        int reached = 0;
        for (int group = 0; group < groups.Count; group++)
        {
            await page.Locator(".group").Nth(group).PressAsync("Enter");
            await page.Locator(".group").Nth(group).And(page.Locator("[aria-expanded=true]")).WaitForAsync();
            reached += await page.Locator(".alerts li").CountAsync();
        }

        Assert.Equal((await Json("api/status"))["alerts"].AsArray().Count, reached);
    }

    [Fact]
    public async Task ACycleThatIsLateOrNeverMade_IsSaidNotToBeDelivered()
    {
        string text = await (await Open("deliveries?pipeline=stalled")).InnerTextAsync("main");
        Assert.Contains(
            "Not made, and so not delivered: 2024-03-04T00:00Z, 2024-03-03T00:00Z, 2024-03-02T00:00Z.",
            text
        );
        Assert.Matches(@"4 Mar 00:00\s+no products: late[\s-]+3 Mar 00:00\s+never made", text);
        Assert.Matches(@"1 Mar 00:00\s+delivered", text);
    }

    [Fact]
    public async Task ACure_RunsAsItIsPrinted()
    {
        async Task<int> Paste(string page, string cure)
        {
            string line = await (await Open(page)).Locator($".cure:has-text('{cure}')").First.InnerTextAsync();
            var shell = new ProcessStartInfo("bash", ["-c", line])
            {
                WorkingDirectory = "/",
                RedirectStandardError = true,
                RedirectStandardOutput = true,
            };
            shell.Environment["PATH"] = $"{AppContext.BaseDirectory}:{shell.Environment["PATH"]}";
            using Process process = Process.Start(shell);
            await process.WaitForExitAsync();
            return process.ExitCode;
        }

        const int InputIsMissing = 75;
        Assert.Equal(InputIsMissing, await Paste("?open=not_made", "ppsuite run"));
        suite.Write("line-is-up", "");
        Assert.Equal(0, await Paste("?open=undelivered", "resend --cycle 2024-03-02"));
        Assert.Equal(0, await Paste("?open=degraded", "ppsuite acknowledge"));
        string text = await (await Open("?open=undelivered")).InnerTextAsync("main");
        Assert.DoesNotContain("failed for 2024-03-02", text);
        Assert.Contains("Acknowledged", text);

        // The other tests may come later.
        var ledger = new Operations.State.Ledger(
            Operations.Configuration.SuiteReader.Read(suite.At("home/suite.yaml"))
        );
        ledger.Set("towns", Operations.State.FactKinds.Acknowledged, "2024-03-04T00:00Z", null);
    }

    [Theory]
    [InlineData(
        "WEST",
        "Excluded: observations.exclude keeps its reports of t2m",
        "Excluded: observations.exclude keeps its reports of tp6"
    )]
    [InlineData("MID", "Its sensor of t2m shows no fault", "Its sensor of tp6 is not checked")]
    public async Task AStation_IsSaidToBeExcludedOrNotChecked(string station, string ofTemperature, string ofRain)
    {
        string text = await (await Open($"forecast?station={station}")).InnerTextAsync("main");
        Assert.Contains(ofTemperature, text);
        Assert.Contains(ofRain, text);
    }

    [Fact]
    public async Task OnAGrid_EachVariableDerivedVariableAndEventCanBeChosen_InTheProductsUnits()
    {
        IPage page = await Open(OnGrid);
        Assert.Equal(
            ["t2m", "tp6", "wdir10", "range", "mild"],
            await page.Locator("[aria-label=Variables] a").AllInnerTextsAsync()
        );
        await page.Locator("svg a[aria-label='51,6']").First.ClickAsync();

        // The members are 3 to 7 °C, and 0 to 4 mm.
        Assert.StartsWith("3 Mar 06:00 41.0 ", await FirstRow(page));
        Assert.Contains("median [°F]", await page.InnerTextAsync(".values"));
        foreach ((string variable, string value) in new[] { ("range", "4.0"), ("mild", "80") })
        {
            await page.ClickAsync($"[aria-label=Variables] a:text-is('{variable}')");
            Assert.StartsWith($"3 Mar 06:00 {value}", await FirstRow(page));
        }
    }

    [Fact]
    public async Task AValue_LeadsToItsWhy()
    {
        IPage page = await Open($"{OnGrid}&station=51,6");
        await page.ClickAsync(".values a:text-is('41.0')");
        Assert.Matches(
            @"t2m \[°F\][\s\S]*raw\s+41.00\s+mean of 5 members[\s\S]*result\s+41.00",
            await page.InnerTextAsync("main")
        );
    }

    [Fact]
    public async Task ACycleThatLacksTheFirstVariable_IsListedAsDegraded()
    {
        IPage page = await Open("forecast?pipeline=grid");
        Assert.Equal("4 Mar 00:00, degraded", await page.InnerTextAsync("[name=cycle] option[selected]"));
        Assert.Equal("tp6", await page.InnerTextAsync("[aria-label=Variables] a"));
    }

    [Fact]
    public async Task ADirection_HasItsSpread_AcrossNorth()
    {
        // The members turn from 350 to 30 degrees, so their root mean square turn is 14.1 degrees.
        IPage page = await Open($"{OnGrid}&station=51,6&variable=wdir10");
        Assert.StartsWith("3 Mar 06:00 10 352 28", await FirstRow(page));
        Assert.InRange(
            await page.Locator("svg[aria-label*='direction']").First.Locator("rect[style*='opacity']").CountAsync(),
            18,
            30
        );
    }

    [Fact]
    public async Task AfterBack_TheFormMatchesThePicture()
    {
        IPage page = await Open("forecast?station=WEST");
        await page.FillAsync("[name=station]", "MID");
        await page.SelectOptionAsync("[name=lead]", "18");
        await page.ClickAsync("button");
        await page.WaitForURLAsync("**/*MID*");
        await page.GoBackAsync();
        Assert.StartsWith("WEST, 4 Mar 06:00", await page.InnerTextAsync("h2"));
        Assert.Equal(
            ["WEST", "6"],
            [await page.InputValueAsync("[name=station]"), await page.InputValueAsync("[name=lead]")]
        );
    }

    [Theory]
    [InlineData("forecast?station=MID&cycle=202402280000", "MID, 2 Mar")]
    [InlineData("forecast?cycle=202403030000&station=nowhere", "WEST, 3 Mar")]
    [InlineData("forecast?pipeline=nothing", "WEST, 4 Mar")]
    [InlineData("forecast?station=MID&lead=7", "MID, 4 Mar")]
    public async Task WhatDoesNotExist_HasAWayOn(string address, string heading)
    {
        Assert.Equal(HttpStatusCode.NotFound, (await Client.GetAsync(address)).StatusCode);
        IPage page = await Open(address);
        await page.Locator(".ways a").First.ClickAsync();
        Assert.StartsWith(heading, await page.InnerTextAsync("h2"));
    }

    [Fact]
    public async Task IssuedFiles_AndNoOthers_CanBeDownloaded()
    {
        IPage page = await Open(OnGrid);
        string address = await page.GetAttributeAsync(".files a:text-is('0303.nc')", "href");
        Assert.Equal(File.ReadAllBytes(suite.At("home/out/0303.nc")), await Client.GetByteArrayAsync(address));
        using var store = new ZipArchive(
            await Client.GetStreamAsync(await page.GetAttributeAsync(".files a:text-is('0303.zarr')", "href"))
        );
        Assert.Contains(store.Entries, entry =>
            entry.FullName.StartsWith("0303.zarr/range_percentile/", StringComparison.Ordinal)
        );
        Assert.Equal(
            HttpStatusCode.NotFound,
            (await Client.GetAsync(address.Split("file=")[0] + "file=suite.yaml")).StatusCode
        );
    }

    [Fact]
    public async Task APosition_GivesTheNearestStationWithItsDistance_OrTheGridPoint()
    {
        JsonNode station = await Json("api/forecast?lat=51.1&lon=6");
        Assert.Equal("MID", (string)station["station"]);
        Assert.Equal(11.12, (double)station["point"]["distance_km"], 0.01);

        JsonNode point = await Json("api/forecast?pipeline=grid&cycle=202403030000&lat=52.2&lon=6.9&product=1");
        Assert.Equal([52, 7], [(double)point["point"]["latitude"], (double)point["point"]["longitude"]]);
        Assert.Equal(42.8, (double)point["variables"][0]["values"][0]["percentiles"][2], 0.01);
        Assert.Equal("above 2.5 mm", (string)point["probabilities"][0]["event"]);
        Assert.Equal(0.4, (double)point["probabilities"][0]["values"][0]["probability"], 0.05);
    }

    [Theory]
    [InlineData("api/forecast?latitude=51", 400, "no parameter 'latitude'")]
    [InlineData("api/status?pipeline=towns", 400, "no parameter 'pipeline'")]
    [InlineData("api/forecast?lat=51", 400, "Give both")]
    [InlineData("api/forecast?lat=NaN&lon=6", 400, "Give both")]
    [InlineData("api/forecast?lat=91&lon=6", 400, "Give both")]
    [InlineData("api/forecast?lat=51&lon=6&station=MID", 400, "either")]
    [InlineData("api/forecast?lead=6&lead=12", 400, "once")]
    [InlineData("api/forecast?pipeline=grid&lat=10&lon=6", 404, "outside the grid")]
    public async Task AWrongQuestion_GetsItsCodeAndACure(string address, int code, string words)
    {
        using HttpResponseMessage answer = await Client.GetAsync(address);
        Assert.Equal(code, (int)answer.StatusCode);
        Assert.Contains(words, (string)JsonNode.Parse(await answer.Content.ReadAsStringAsync())["error"]);
    }

    [Theory]
    [InlineData("Status", "api/status")]
    [InlineData("Forecast", "api/forecast?station=MID")]
    [InlineData("Forecast", "api/forecast?pipeline=grid")]
    [InlineData("Forecast", "api/forecast?pipeline=grid&product=3")]
    public async Task TheDescription_IsOpenApi_AndHasEveryFieldOfTheAnswers(string name, string address)
    {
        string description = await Client.GetStringAsync("api/openapi.json");
        Assert.Empty(OpenApiDocument.Parse(description).Diagnostic.Errors);

        string closed = JsonNode
            .Parse(description)["components"]["schemas"]
            .ToJsonString()
            .Replace("#/components/schemas/", "#/$defs/")
            .Replace("\"properties\":", "\"additionalProperties\":false,\"properties\":");
        JsonSchema schema = JsonSchema.FromText($$"""{"$ref": "#/$defs/{{name}}", "$defs": {{closed}} }""");
        EvaluationResults results = schema.Evaluate(
            JsonDocument.Parse(await Client.GetStringAsync(address)).RootElement,
            new() { OutputFormat = OutputFormat.List }
        );
        Assert.True(
            results.IsValid,
            string.Join(
                '\n',
                (results.Details ?? []).Where(each => each.Errors is not null).Select(each => each.InstanceLocation)
            )
        );
    }

    private static async Task<string> FirstRow(IPage page) =>
        (await page.Locator(".values tr").Nth(1).InnerTextAsync()).Replace('\t', ' ');

    private Task<IPage> Open(string page) => suite.Browser.Open(suite.Served.Address + page);

    private async Task<JsonNode> Json(string address) => JsonNode.Parse(await Client.GetStringAsync(address));
}

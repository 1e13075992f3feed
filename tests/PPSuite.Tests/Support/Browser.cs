using Deque.AxeCore.Commons;
using Deque.AxeCore.Playwright;
using Microsoft.AspNetCore.Builder;
using Microsoft.Playwright;

namespace PPSuite.Tests;

/// <summary>
/// Debian's Chromium. With PPSUITE_SCREENSHOTS set to a folder, it leaves pictures of the pages there.
/// </summary>
public sealed class Browser(IPlaywright playwright, IBrowser chromium) : IAsyncDisposable
{
    public static async Task<Browser> Start()
    {
        IPlaywright playwright = await Playwright.CreateAsync();
        return new(playwright, await playwright.Chromium.LaunchAsync(new() { ExecutablePath = "/usr/bin/chromium" }));
    }

    /// <summary>A page as it is for someone who allows no scripts.</summary>
    public async Task<IPage> Open(string address)
    {
        IPage page = await chromium.NewPageAsync(new() { JavaScriptEnabled = false });
        await page.GotoAsync(address);
        return page;
    }

    /// <summary>
    /// Holds a page to what all must do on a desk and on a phone: fetch nothing, fit the window, show names as text,
    /// and
    /// have no serious finding from axe.
    /// </summary>
    public async Task Inspect(string address, string name, int plots, params string[] words)
    {
        await using IPage page = await chromium.NewPageAsync();
        List<string> faults = [];
        page.Console += (_, message) =>
            faults.AddRange(
                message.Location.StartsWith(address, StringComparison.Ordinal) && message.Text.Contains("404")
                    ? []
                    : [message.Text]
            );
        page.PageError += (_, error) => faults.Add(error);
        page.Request += (_, request) => faults.AddRange(request.Url == address ? [] : [request.Url]);
        await page.GotoAsync(address);
        string text = await page.InnerTextAsync("body");
        Assert.Empty(faults);
        Assert.All(words, each => Assert.Contains(each, text));
        Assert.Equal(0, await page.Locator("script, i").CountAsync());
        foreach (int width in new[] { 1280, 390 })
        {
            await page.SetViewportSizeAsync(width, 800);
            if (Environment.GetEnvironmentVariable("PPSUITE_SCREENSHOTS") is { } folder)
            {
                await page.ScreenshotAsync(new() { Path = Path.Join(folder, $"{name}-{width}.png"), FullPage = true });
            }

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

        AxeResult findings = await page.RunAxe(new AxeRunOptions { ResultTypes = [ResultType.Violations] });
        Assert.Equal(
            "",
            string.Concat(
                findings
                    .Violations.Where(each => each.Impact is "serious" or "critical")
                    .Select(each => $"{name}: {each.Id} {each.Nodes[0].Html}\n")
            )
        );
    }

    public async ValueTask DisposeAsync()
    {
        await chromium.DisposeAsync();
        playwright.Dispose();
    }
}

/// <summary>A suite's pages and API on loopback, with no daemon to change anything.</summary>
public sealed class Served(WebApplication server) : IAsyncDisposable
{
    public string Address => server.Urls.First() + "/";

    public HttpClient Client { get; } =
        new(new HttpClientHandler { UseProxy = false }) { BaseAddress = new(server.Urls.First()) };

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        await server.DisposeAsync();
    }

    internal static async Task<Served> Start(Operations.Configuration.Suite suite)
    {
        suite = suite with { Listen = new(System.Net.IPAddress.Loopback, 0) };
        return new(await new Operations.Pages.StatusServer(new(suite), new(suite)).Start(Serilog.Core.Logger.None));
    }
}

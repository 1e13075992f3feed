using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace PPSuite.Operations;

/// <summary>Serves the status, read-only. It stands apart from the scheduler, because a port that is taken must not cost a product.</summary>
internal sealed class StatusServer(SuiteWatcher watcher, Ledger ledger)
{
    private const string Page = "text/html; charset=utf-8";

    /// <summary>Null where it is off, or cannot listen.</summary>
    public async Task<WebApplication?> Start(Serilog.ILogger log)
    {
        if (watcher.Suite.Listen is not { } address)
        {
            return null;
        }

        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(address));
        WebApplication app = builder.Build();
        app.Run(Respond);
        try
        {
            await app.StartAsync();
            log.Information("Status page: {Address}/", app.Urls.First());
            return app;
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            log.Warning("There is no status page, because {Address} cannot be listened on ({Detail}). Change `listen`, and restart.", $"{address}", error.GetBaseException().Message);
            await app.DisposeAsync();
            return null;
        }
    }

    private static Task Send(HttpContext context, int code, string text, string type = "text/plain; charset=utf-8")
    {
        (context.Response.StatusCode, context.Response.ContentType) = (code, type);
        return context.Response.WriteAsync(text);
    }

    private async Task Respond(HttpContext context)
    {
        (context.Response.Headers.ContentSecurityPolicy, context.Response.Headers.XContentTypeOptions, context.Response.Headers.CacheControl) = (Html.Policy, "nosniff", "no-store");
        try
        {
            await Route(context, context.Request, watcher.Suite);
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            await Send(context, 503, error.Message + "\n");
        }
    }

    private Task Route(HttpContext context, HttpRequest request, Suite suite)
    {
        SuiteStatus Status(int most) => SuiteStatus.Of(suite, ledger, most, watcher.Problem);

        // A web page can give its own name the loopback address, and would then be let in as local.
        if (IPAddress.IsLoopback(suite.Listen!.Address) && request.Host.Host != "localhost" && !IPAddress.TryParse(request.Host.Host, out _))
        {
            return Send(context, 403, "On loopback, this page answers only to localhost or an address.\n");
        }

        switch (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method) ? request.Path.Value : null)
        {
            case null:
                return Send(context, 405, "This page is read-only.\n");
            case "/":
                return Send(context, 200, StatusPages.Overview(Status(50), ledger), Page);
            case "/healthz":
                ledger.Fact("", "health");
                return Send(context, 200, "ok\n");
            case "/api/status":
                return Send(context, 200, Status(SuiteStatus.UsualRuns).ToJson().Indented(), "application/json");
            case "/metrics":
                context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
                return StatusMetrics.Write(Status(SuiteStatus.UsualRuns), ledger, context.Response.Body);
            case "/run" when suite.Pipelines.FirstOrDefault(each => each.Name == request.Query["pipeline"]) is { } pipeline && Instants.Parse($"{request.Query["cycle"]}") is var (cycle, _):
                return Send(context, 200, StatusPages.Attempts(pipeline.Name, cycle, [.. ledger.Attempts(pipeline.Name, cycle)]), Page);
            default:
                return Send(context, 404, "There is no such page.\n");
        }
    }
}

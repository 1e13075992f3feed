using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>
/// Serves the status, read-only. It stands apart from the scheduler, because a port that is taken must not cost a
/// product.
/// </summary>
internal sealed class StatusServer(SuiteWatcher watcher, Ledger ledger)
{
    private const string Page = "text/html; charset=utf-8";
    private const int RunsOnPage = 50;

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
            log.Warning(
                "There is no status page, because {Address} cannot be listened on ({Detail}). "
                    + "Change `listen`, and restart.",
                $"{address}",
                error.GetBaseException().Message
            );
            await app.DisposeAsync();
            return null;
        }
    }

    private static Task Send(HttpContext context, int code, string text, string type = "text/plain; charset=utf-8")
    {
        context.Response.StatusCode = code;
        context.Response.ContentType = type;
        return context.Response.WriteAsync(text);
    }

    private async Task Respond(HttpContext context)
    {
        context.Response.Headers.ContentSecurityPolicy = Html.Policy;
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.CacheControl = "no-store";
        try
        {
            await Route(context, context.Request, watcher.Suite);
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            await Send(context, StatusCodes.Status503ServiceUnavailable, error.Message + "\n");
        }
    }

    /// <summary>A web page can give its own name the loopback address, and would then be let in as local.</summary>
    private static bool IsForeignName(HttpRequest request, Suite suite) =>
        IPAddress.IsLoopback(suite.Listen!.Address)
        && request.Host.Host != "localhost"
        && !IPAddress.TryParse(request.Host.Host, out _);

    private Task Route(HttpContext context, HttpRequest request, Suite suite)
    {
        if (IsForeignName(request, suite))
        {
            return Send(
                context,
                StatusCodes.Status403Forbidden,
                "On loopback, this page answers only to localhost or an address.\n"
            );
        }

        if (!HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method))
        {
            return Send(context, StatusCodes.Status405MethodNotAllowed, "This page is read-only.\n");
        }

        SuiteStatus Status(int most) => SuiteStatus.Of(suite, ledger, most, watcher.Problem);
        switch (request.Path.Value)
        {
            case "/":
                return Send(context, StatusCodes.Status200OK, StatusPages.Overview(Status(RunsOnPage), ledger), Page);
            case "/healthz":
                // Any question shows whether the ledger answers.
                ledger.Fact(Ledger.WholeSuite, "health");
                return Send(context, StatusCodes.Status200OK, "ok\n");
            case "/api/status":
                return Send(
                    context,
                    StatusCodes.Status200OK,
                    Status(SuiteStatus.UsualRuns).ToJson().Indented(),
                    "application/json"
                );
            case "/forecast" or "/api/forecast":
                return SendForecast(context, suite, isJson: request.Path == "/api/forecast");
            case "/metrics":
                context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
                return StatusMetrics.Write(Status(SuiteStatus.UsualRuns), ledger, context.Response.Body);
            case "/run" when AttemptsPage(request.Query, suite) is { } page:
                return Send(context, StatusCodes.Status200OK, page, Page);
            default:
                return Send(context, StatusCodes.Status404NotFound, "There is no such page.\n");
        }
    }

    private Task SendForecast(HttpContext context, Suite suite, bool isJson)
    {
        string? Chosen(string name) => $"{context.Request.Query[name]}".Trim() is not "" and var text ? text : null;
        string type = isJson ? "application/json" : Page;
        try
        {
            using var forecast = new IssuedForecast(suite, ledger, Chosen);
            return Send(
                context,
                StatusCodes.Status200OK,
                isJson ? forecast.ToJson().Indented() : ForecastPage.Of(forecast, suite),
                type
            );
        }
        catch (NoSuchForecastException error)
        {
            return Send(
                context,
                StatusCodes.Status404NotFound,
                isJson ? new JsonObject { ["error"] = error.Message }.Indented() : ForecastPage.NotFound(error.Message),
                type
            );
        }
    }

    /// <summary>Null where the query names no pipeline and cycle.</summary>
    private string? AttemptsPage(IQueryCollection query, Suite suite)
    {
        if (
            suite.Find(query["pipeline"]) is not { } pipeline
            || Instants.Parse($"{query["cycle"]}")?.Time is not { } cycle
        )
        {
            return null;
        }

        return StatusPages.Attempts(
            pipeline.Name,
            cycle,
            [.. ledger.Attempts(pipeline.Name, cycle)],
            ledger.Outbox.Log(pipeline.Name, cycle)
        );
    }
}

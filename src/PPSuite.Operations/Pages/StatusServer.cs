using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Support;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using PPSuite.Operations.Viewing;

namespace PPSuite.Operations.Pages;

/// <summary>
/// Serves the pages and the API, read-only. It stands apart from the scheduler, because a port that is taken must not
/// cost a product.
/// </summary>
internal sealed class StatusServer(SuiteWatcher watcher, Ledger ledger)
{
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
        app.Run(context => Respond(context, log));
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

    /// <summary>A web page can give its own name the loopback address, and would then be let in as local.</summary>
    private static bool IsForeignName(HttpRequest request, Suite suite) =>
        IPAddress.IsLoopback(suite.Listen!.Address)
        && request.Host.Host != "localhost"
        && !IPAddress.TryParse(request.Host.Host, out _);

    private async Task Respond(HttpContext context, Serilog.ILogger log)
    {
        context.Response.Headers.ContentSecurityPolicy = Html.Policy;
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.CacheControl = "no-store";
        var visit = new Visit(context, watcher.Suite, ledger, watcher.Problem);
        try
        {
            await Route(visit, context.Request);
        }
        catch (NotFoundException error)
        {
            await visit.Refuse(StatusCodes.Status404NotFound, error.Message, error.Ways);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            bool isExpected = Errors.Unwrap(error) is IOException or InputException or UnauthorizedAccessException;
            if (!isExpected)
            {
                log.Error(error, "The page {Path} failed", context.Request.Path.Value);
            }

            await visit.Refuse(
                isExpected ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status500InternalServerError,
                Errors.Unwrap(error).Message
            );
        }
    }

    private static Task Route(Visit visit, HttpRequest request)
    {
        if (IsForeignName(request, visit.Suite))
        {
            return visit.SendText(
                "On loopback, this page answers only to localhost or an address.\n",
                StatusCodes.Status403Forbidden
            );
        }

        if (!HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method))
        {
            return visit.SendText("This page is read-only.\n", StatusCodes.Status405MethodNotAllowed);
        }

        return visit.IsOfProgram ? ApiRoutes.Answer(visit) : PageRoutes.Answer(visit);
    }
}

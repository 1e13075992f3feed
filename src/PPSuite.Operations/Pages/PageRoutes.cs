using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using PPSuite.Operations.Viewing;
using RazorSlices;

namespace PPSuite.Operations.Pages;

/// <summary>The routes for people. Each gives a template its model.</summary>
internal static class PageRoutes
{
    public const int SecondsBetweenReloads = 30;

    private const int RunsOnPage = 50;

    public static Task Answer(Visit visit) =>
        visit.Path switch
        {
            "/" => SendOverview(visit),
            "/runs" => SendSubject(visit, "Runs", subject => new Pages_Runs { Model = subject }),
            "/deliveries" => SendSubject(visit, "Deliveries", subject => new Pages_Deliveries { Model = subject }),
            "/sources" => SendSubject(visit, "Sources", subject => new Pages_Sources { Model = subject }),
            "/models" => SendSubject(visit, "Models", subject => new Pages_Models { Model = subject }),
            "/observations" => SendSubject(visit, "Observations", subject => new Pages_Observations
            {
                Model = subject,
            }),
            "/plugins" => SendSubject(visit, "Plugins", subject => new Pages_Plugins { Model = subject }),
            "/run" => SendRun(visit),
            "/forecast" or "/why" => SendForecast(visit),
            "/download" => SendProduct(visit),
            _ => throw new NotFoundException("There is no such page.", []),
        };

    private static Task SendOverview(Visit visit)
    {
        var overview = new Overview(
            visit.Status(Overview.CyclesShown),
            visit.Parameter("open"),
            Reloads: visit.Parameter("reload") != "off"
        );
        if (overview.Reloads)
        {
            visit.Context.Response.Headers["Refresh"] = $"{SecondsBetweenReloads}";
        }

        return visit.SendPage(overview.Title, new Pages_Overview { Model = overview });
    }

    private static Task SendSubject(Visit visit, string title, Func<Subject, RazorSlice> bodyOf)
    {
        string page = visit.Path[1..];
        Pipeline? only = visit.Parameter("pipeline") is { } name
            ? IssuedCycle.PipelineCalled(visit.Suite, name, page)
            : null;
        Visit narrowed = only is null ? visit : visit with { Suite = visit.Suite with { Pipelines = [only] } };
        var subject = new Subject(title, page, narrowed.Status(RunsOnPage), visit.Ledger, visit.Suite.Pipelines);
        return visit.SendPage(title, new Pages_Subject { Model = (subject, bodyOf(subject)) });
    }

    private static (Pipeline Pipeline, DateTime Cycle) CycleOf(Visit visit)
    {
        Pipeline pipeline = IssuedCycle.PipelineCalled(visit.Suite, visit.Parameter("pipeline"), "runs");
        DateTime cycle = Instants.Parse(visit.Parameter("cycle") ?? "")?.Time
            ?? throw new NotFoundException(
                $"There is no cycle {Text.Quote(visit.Parameter("cycle") ?? "")}.",
                [RunsOf(pipeline)]
            );
        return (pipeline, cycle);
    }

    private static Link RunsOf(Pipeline pipeline) =>
        new($"The runs of {pipeline.Name}", Show.Address("runs", pipeline));

    private static Task SendRun(Visit visit)
    {
        (Pipeline pipeline, DateTime cycle) = CycleOf(visit);
        return visit.SendPage(
            $"{pipeline.Name}, cycle of {Text.Time(cycle)}",
            new Pages_Run { Model = (visit, pipeline, cycle) }
        );
    }

    private static async Task SendForecast(Visit visit)
    {
        ForecastQuery query = ForecastQuery.Of(visit.Parameter);
        using var forecast = new IssuedForecast(new(visit.Suite, visit.Ledger, query), query);
        string title = $"{forecast.Issued.Pipeline.Name}: forecast of {forecast.Issued.Cycle:d MMM yyyy, HH:mm} UTC";
        if (visit.Path == "/forecast")
        {
            await visit.SendPage(title, new Pages_Forecast { Model = new(forecast) });
            return;
        }

        if (forecast.Place is null || !forecast.IsOnOwnPoints)
        {
            throw new NotFoundException(
                "A value is traced at one of the points that the archive has. Choose one there.",
                [new("The archive's record", (forecast.Issued.Query with { Product = IssuedProduct.RecordKey }).At())]
            );
        }

        await visit.SendPage(
            title,
            new Pages_Why { Model = await ValueStory.Of(forecast, visit.Context.RequestAborted) }
        );
    }

    /// <summary>Only a file that the ledger names as a product of that cycle is sent, whatever is asked for.</summary>
    private static async Task SendProduct(Visit visit)
    {
        (Pipeline pipeline, DateTime cycle) = CycleOf(visit);
        Published[] products = IssuedProduct.RunOf(visit.Ledger, pipeline, cycle)?.Products ?? [];
        string? path = Array
            .Find(products, each => visit.Ledger.Paths.Stored(each.Path) == visit.Parameter("file"))
            ?.Path;
        if (!Path.Exists(path))
        {
            throw new NotFoundException(
                path is null
                    ? "That cycle has no such product."
                    : $"{path} has been moved or removed since it was issued.",
                [new("What that cycle made", Show.RunAddress(pipeline.Name, cycle))]
            );
        }

        HttpResponse response = visit.Context.Response;
        bool isFolder = Directory.Exists(path);
        var attachment = new ContentDispositionHeaderValue("attachment");
        attachment.SetHttpFileName(Path.GetFileName(path) + (isFolder ? ".zip" : ""));
        response.Headers.ContentDisposition = $"{attachment}";
        response.ContentType = "application/octet-stream";
        if (isFolder)
        {
            // The library ends each entry of an archive with a write that does not wait.
            visit.Context.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
            await ZipFile.CreateFromDirectoryAsync(
                path,
                response.Body,
                CompressionLevel.NoCompression,
                includeBaseDirectory: true,
                visit.Context.RequestAborted
            );
            return;
        }

        await using FileStream file = File.OpenRead(path);
        response.ContentLength = file.Length;
        await file.CopyToAsync(response.Body, visit.Context.RequestAborted);
    }
}

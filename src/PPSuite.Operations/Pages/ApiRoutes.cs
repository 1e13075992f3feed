using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;
using PPSuite.Operations.Viewing;

namespace PPSuite.Operations.Pages;

/// <summary>
/// The routes for programs. Their description, openapi.json, also says which parameters each one takes.
/// </summary>
internal static class ApiRoutes
{
    private static readonly string Description = Describe();

    public static Task Answer(Visit visit)
    {
        if (MistakeIn(visit) is { } mistake)
        {
            return visit.Refuse(StatusCodes.Status400BadRequest, mistake);
        }

        switch (visit.Path)
        {
            case "/healthz":
                // Any question shows whether the ledger answers.
                visit.Ledger.Fact(Ledger.WholeSuite, "health");
                return visit.SendText("ok\n");
            case "/metrics":
                visit.Context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
                return StatusMetrics.Write(
                    visit.Status(SuiteStatus.UsualRuns),
                    visit.Ledger,
                    visit.Context.Response.Body
                );
            case "/api/status":
                return visit.SendJson(visit.Status(SuiteStatus.UsualRuns).ToJson());
            case "/api/forecast":
                return SendForecast(visit);
            case "/api/openapi.json":
                return visit.SendText(Description, type: "application/json");
            default:
                throw new NotFoundException("There is no such route. /api/openapi.json lists them.", []);
        }
    }

    /// <summary>The status has the schema that `status --json` has.</summary>
    private static string Describe()
    {
        JsonNode description = JsonNode.Parse(Show.Resource("openapi.json"))!;
        JsonObject status = JsonNode.Parse(Show.Resource("status.schema.json"))!.AsObject();
        status.Remove("$schema");
        description["components"]!["schemas"]!["Status"] = status;
        return description.Indented();
    }

    private static Task SendForecast(Visit visit)
    {
        ForecastQuery query = ForecastQuery.Of(visit.Parameter);
        query = query with { Product = query.Product ?? IssuedProduct.RecordKey };
        using var forecast = new IssuedForecast(new(visit.Suite, visit.Ledger, query), query);
        return visit.SendJson(ForecastJson.Of(forecast));
    }

    /// <summary>
    /// Null where the parameters are right. Monitors add their own to /healthz and /metrics, which pass.
    /// </summary>
    private static string? MistakeIn(Visit visit)
    {
        if (
            !visit.Path.StartsWith("/api/", StringComparison.Ordinal)
            || JsonNode.Parse(Description)!["paths"]![visit.Path] is not { } route
        )
        {
            return null;
        }

        string[] known =
        [
            .. (route["get"]!["parameters"]?.AsArray() ?? []).Select(parameter => (string)parameter!["name"]!),
        ];
        foreach ((string name, Microsoft.Extensions.Primitives.StringValues values) in visit.Context.Request.Query)
        {
            if (!known.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                return $"There is no parameter {Text.Quote(name)}.{Text.Suggest(name, known)} "
                    + $"{visit.Path} takes: {Text.Some(known, known.Length)}.";
            }

            if (values.Count > 1)
            {
                return $"{name} is given {values.Count} times. Give it once.";
            }
        }

        return (visit.Parameter("lat"), visit.Parameter("lon"), visit.Parameter("station")) switch
        {
            (null, null, _) => null,
            (_, _, not null) => "Give either station, or lat and lon.",
            var (latitude, longitude, _) when ChosenPlace.PositionIn($"{latitude},{longitude}") is null =>
                "Give both lat, from -90 to 90, and lon, from -180 to 360, in degrees with a decimal point.",
            _ => null,
        };
    }
}

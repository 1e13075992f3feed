using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using PPSuite.Engine.Support;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;
using PPSuite.Operations.Viewing;
using RazorSlices;

namespace PPSuite.Operations.Pages;

/// <summary>One request, the suite as it then stands, and the ways to answer.</summary>
internal sealed record Visit(HttpContext Context, Suite Suite, Ledger Ledger, string? SuiteProblem)
{
    public string Path => Context.Request.Path.Value ?? "/";

    public bool IsOfProgram => Path is "/healthz" or "/metrics" || Path.StartsWith("/api/", StringComparison.Ordinal);

    /// <summary>Null where it is absent or empty.</summary>
    public string? Parameter(string name) =>
        $"{Context.Request.Query[name]}".Trim() is not "" and var text ? text : null;

    /// <summary>With up to <paramref name="runs"/> of each pipeline.</summary>
    public SuiteStatus Status(int runs) => SuiteStatus.Of(Suite, Ledger, runs, SuiteProblem);

    public Task SendText(string text, int code = StatusCodes.Status200OK, string type = "text/plain; charset=utf-8")
    {
        Context.Response.StatusCode = code;
        Context.Response.ContentType = type;
        return Context.Response.WriteAsync(text);
    }

    public Task SendJson(JsonNode json, int code = StatusCodes.Status200OK) =>
        SendText(json.Indented(), code, "application/json");

    /// <summary>The page is made whole first, so that an error within it can still be answered as one.</summary>
    public async Task SendPage(string title, RazorSlice body, int code = StatusCodes.Status200OK)
    {
        // Addresses are relative, so that the pages work below a proxy's prefix.
        string root = string.Concat(Enumerable.Repeat("../", Path.Count(letter => letter == '/') - 1));
        using var page = new Pages_Layout { Model = new(title, Path[1..], body) { Root = root } };
        await SendText(await page.RenderAsync(), code, "text/html; charset=utf-8");
    }

    public Task Refuse(int code, string why, params Link[] ways)
    {
        if (!IsOfProgram)
        {
            string title = code == StatusCodes.Status404NotFound ? "Not found" : "This cannot be shown now";
            return SendPage(title, new Pages_Refusal { Model = (why, ways) }, code);
        }

        return Path is "/healthz" or "/metrics"
            ? SendText(why + "\n", code)
            : SendJson(new JsonObject { ["error"] = why }, code);
    }
}

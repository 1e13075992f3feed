using PPSuite.Operations.Viewing;
using RazorSlices;

namespace PPSuite.Operations.Pages;

/// <summary>
/// What every page has round its body. <c>Page</c> is its own address, and <c>Root</c> leads from there to the top.
/// </summary>
internal sealed record Frame(string Title, string Page, RazorSlice Body)
{
    public static readonly Link[] Menu =
    [
        new("Status", ""),
        new("Forecast", "forecast"),
        new("Runs", "runs"),
        new("Deliveries", "deliveries"),
        new("Sources", "sources"),
        new("Models", "models"),
        new("Observations", "observations"),
        new("Plugins", "plugins"),
    ];

    public string Root { get; init; } = "";
}

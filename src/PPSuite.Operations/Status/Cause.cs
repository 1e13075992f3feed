using PPSuite.Formats.Geometries;

namespace PPSuite.Operations.Status;

internal enum Severity
{
    /// <summary>Users are without products, or soon will be.</summary>
    Critical,

    /// <summary>Products go out, and are worse than they should be.</summary>
    Warning,

    /// <summary>The suite copes by itself for now.</summary>
    Notice,
}

/// <summary>
/// A kind of trouble, by which alerts are grouped. <c>Page</c> is the address of the page that says more.
/// </summary>
internal sealed record Cause(string Name, string Title, Severity Severity, string Page)
{
    public static readonly Cause Stopped = new("stopped", "The suite cannot run", Severity.Critical, "runs");
    public static readonly Cause Undelivered = new(
        "undelivered",
        "Products are not delivered",
        Severity.Critical,
        "deliveries"
    );
    public static readonly Cause NotMade = new("not_made", "Cycles are late or have failed", Severity.Critical, "runs");
    public static readonly Cause Held = new("held", "Pipelines are on hold", Severity.Critical, "runs");
    public static readonly Cause Degraded = new(
        "degraded",
        "Products are degraded or out of date",
        Severity.Warning,
        "runs"
    );
    public static readonly Cause Sending = new(
        "sending",
        "Something is still to be sent",
        Severity.Warning,
        "deliveries"
    );
    public static readonly Cause Sources = new(
        "sources",
        "Weather models are missing or have changed",
        Severity.Warning,
        "sources"
    );
    public static readonly Cause Models = new("models", "Models need attention", Severity.Warning, "models");
    public static readonly Cause Settings = new(
        "settings",
        "An edit of the suite is not in use",
        Severity.Warning,
        "runs"
    );
    public static readonly Cause Plugins = new("plugins", "Plugins cannot be used", Severity.Warning, "plugins");
    public static readonly Cause Observations = new(
        "observations",
        "Observations are missing or wrong",
        Severity.Warning,
        "observations"
    );
    public static readonly Cause Files = new("files", "Files are left out", Severity.Notice, "sources");
    public static readonly Cause Stations = new(
        "stations",
        "Stations are silent or suspect",
        Severity.Notice,
        "observations"
    );

    public static readonly Cause[] WorstFirst =
    [
        Stopped,
        Undelivered,
        NotMade,
        Held,
        Degraded,
        Sending,
        Sources,
        Models,
        Settings,
        Plugins,
        Observations,
        Files,
        Stations,
    ];

    public string SeverityName => $"{Severity}".ToLowerInvariant();
}

using PPSuite.Formats.Files;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;

namespace PPSuite.Operations.Pages;

/// <summary>The alerts of one cause. Those that were acknowledged are one group, whatever their cause.</summary>
internal sealed record AlertGroup(string Name, string Title, string Severity, Alert[] Alerts)
{
    private const string Acknowledged = "acknowledged";

    public string Pipelines =>
        Text.Some(Alerts.Select(alert => alert.Pipeline).Where(name => name != Ledger.WholeSuite).Distinct(), 2)
            is not "none"
                and var some
            ? some
            : "";

    /// <summary><paramref name="alerts"/> are worst first, and so are the groups.</summary>
    public static AlertGroup[] Of(IEnumerable<Alert> alerts) =>
        [
            .. alerts
                .OrderBy(alert => alert.IsAcknowledged)
                .GroupBy(alert => alert.IsAcknowledged ? null : alert.Cause)
                .Select(group =>
                    group.Key is { } cause
                        ? new AlertGroup(cause.Name, cause.Title, cause.SeverityName, [.. group])
                        : new(Acknowledged, "Acknowledged", "seen", [.. group])
                ),
        ];
}

/// <summary>One pipeline's cycle in the grid. <c>Sign</c> says without colour what <c>State</c> says with it.</summary>
internal sealed record Cell(string State, string Sign, string Meaning)
{
    public static readonly Cell Done = new("done", "✓", "done");
    public static readonly Cell Degraded = new("degraded", "D", "degraded");
    public static readonly Cell Fallback = new("degraded", "F", "fallback");
    public static readonly Cell Undelivered = new("failed", "N", "not delivered");
    public static readonly Cell Late = new("failed", "L", "late or never made");
    public static readonly Cell Failed = new("failed", "✕", "failed");
    public static readonly Cell UnderWay = new("waiting", "…", "waiting, running or being sent");

    public static readonly Cell[] All = [Done, UnderWay, Degraded, Fallback, Undelivered, Late, Failed];

    /// <summary>Null where the pipeline has no such cycle.</summary>
    public static Cell? Of(PipelineStatus status, DateTime cycle)
    {
        if (Array.Find(status.Runs, each => each.Cycle == cycle) is not { } run)
        {
            return status.NotMade.Contains(cycle) ? Late : null;
        }

        if (
            run.HasProducts
            && status.Pipeline.OnSuccess.Count > 0
            && status.Deliveries.GetValueOrDefault(cycle) is { State: not DeliveryState.Delivered }
        )
        {
            return status.Alerts.Any(alert =>
                alert.Cause == Cause.Undelivered && alert.Name.EndsWith(Text.Time(cycle), StringComparison.Ordinal)
            )
                ? Undelivered
                : UnderWay;
        }

        return run.State switch
        {
            RunState.Done => Done,
            RunState.Degraded => Degraded,
            RunState.Fallback => Fallback,
            RunState.Late => Late,
            RunState.Failed => Failed,
            _ => UnderWay,
        };
    }
}

/// <summary>
/// The status page. <c>Open</c> names the group of alerts that is open; it is in the address, so a reload keeps it.
/// </summary>
internal sealed record Overview(SuiteStatus Status, string? Open, bool Reloads)
{
    public const int CyclesShown = 12;

    public AlertGroup[] Groups { get; } = AlertGroup.Of(Status.Alerts);

    public Alert? Worst => Array.Find(Status.Alerts, alert => !alert.IsAcknowledged);

    public string Title => Worst?.Cause.Title ?? "Nothing needs attention";

    /// <summary>Newest first.</summary>
    public DateTime[] Cycles { get; } =
    [
        .. Status
            .Pipelines.SelectMany(each => each.Runs.Select(run => run.Cycle).Concat(each.NotMade))
            .Distinct()
            .OrderDescending()
            .Take(CyclesShown),
    ];

    public static string Address(string? open, bool reloads)
    {
        string[] parameters =
        [
            .. open is null ? [] : new[] { $"open={Uri.EscapeDataString(open)}" },
            .. reloads ? [] : new[] { "reload=off" },
        ];
        return $"./?{string.Join('&', parameters)}".TrimEnd('?');
    }
}

using PPSuite.Operations.State;
using PPSuite.Operations.Status;

namespace PPSuite.Operations.Pages;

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
            bool isOverdue = status.Alerts.Any(alert => alert.Cause == Cause.Undelivered && alert.Cycle == cycle);
            return isOverdue ? Undelivered : UnderWay;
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

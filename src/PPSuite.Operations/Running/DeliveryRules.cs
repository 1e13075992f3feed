using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// When a cycle's command is owed, run again, and worth an alert. They touch no file, ledger or clock.
/// </summary>
internal static class DeliveryRules
{
    /// <summary>
    /// A command that has run for this long no longer holds up the next, and is no longer taken to be on its way.
    /// </summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan LongestQuietWait = TimeSpan.FromMinutes(5);

    /// <summary>
    /// Whether a run's products are to be delivered. <paramref name="earlier"/> is the cycle's delivery so far.
    /// </summary>
    public static bool IsOwed(Run run, Run? last, Delivery? earlier, bool isWithinReach)
    {
        if (earlier is { State: not DeliveryState.Delivered })
        {
            return true;
        }

        Published[]? sent = earlier?.Products
            ?? (last is { IsAnnounced: true, IsReprocessed: false } ? last.Products : null);
        if (sent is not null && Published.AreSame(sent, run.Products))
        {
            return false;
        }

        // Reprocessing delivers only what the daemon would otherwise have made.
        bool wasLeftToMake =
            last is not { State: RunState.Done or RunState.Degraded } || FileStamp.AnyNew(run.Inputs, last.Inputs);
        return !run.IsReprocessed || (isWithinReach && wasLeftToMake);
    }

    /// <summary>It is tried as a failed run is, and for as long.</summary>
    public static bool IsDue(Delivery delivery, Pipeline pipeline, string circumstances, DateTime now)
    {
        if (delivery.State == DeliveryState.Delivered || delivery.WordsIn(pipeline).Count == 0)
        {
            return false;
        }

        if (delivery.Tried is not { } tried)
        {
            return true;
        }

        bool hasWaited = Clock.Since(tried, now) >= RunRules.BackOff(pipeline.Retry, delivery.Failures);
        return !IsGivenUp(delivery, pipeline, now) && (hasWaited || delivery.Circumstances != circumstances);
    }

    /// <summary>True where a cycle's products were delivered, and are now others.</summary>
    public static bool IsRemade(Run run, Delivery? delivery) =>
        run.HasProducts
        && delivery is { State: DeliveryState.Delivered }
        && !Published.AreSame(delivery.Products, run.Products);

    public static bool IsGivenUp(Delivery delivery, Pipeline pipeline, DateTime now) =>
        delivery.Tried is not null && now - delivery.Queued > pipeline.CatchUp;

    /// <paramref name="realTime"/> is by the machine's own clock.
    public static bool NeedsAttention(Delivery delivery, Pipeline pipeline, DateTime now, DateTime realTime)
    {
        if (delivery.State == DeliveryState.Delivered || delivery.WordsIn(pipeline).Count == 0)
        {
            return false;
        }

        bool isOnItsWay = (realTime - delivery.HandedOver)?.Duration() < Patience;
        bool isLate = pipeline.IsOverdue(delivery.Cycle, now) || Clock.Since(delivery.Queued, now) > LongestQuietWait;
        return delivery.Failures > 0 || (isLate && !isOnItsWay);
    }
}

using Prometheus;

namespace PPSuite.Operations;

/// <summary>Prometheus's view of a suite. It is read from the ledger at each scrape, so it survives restarts and covers all machines.</summary>
internal static class StatusMetrics
{
    public static Task Write(SuiteStatus status, Ledger ledger, Stream into)
    {
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        MetricFactory metrics = Metrics.WithCustomRegistry(registry);
        metrics.CreateGauge("ppsuite_problems", "Things that need attention.").Set(status.Attention.Length);
        foreach (PipelineStatus each in status.Pipelines)
        {
            Run? last = Array.Find(each.Runs, run => run.HasProducts);
            (string Name, string Help, double? Value)[] gauges =
            [
                ("ppsuite_product_age_seconds", "Time since the newest cycle with products was published.", (status.Time - last?.Ended)?.TotalSeconds),
                ("ppsuite_product_cycle_timestamp_seconds", "The reference time of that cycle.", (last?.Cycle - DateTime.UnixEpoch)?.TotalSeconds),
                ("ppsuite_run_duration_seconds", "How long its run took.", last?.Seconds),
                ("ppsuite_rolling_crps", "Mean CRPS of the calibrated cycles of the last 30 days.", each.Skill?.Crps),
                ("ppsuite_rolling_raw_crps", "That of the raw forecast on the same cases.", each.Skill?.RawCrps),
            ];
            Array.ForEach([.. gauges.Where(gauge => gauge.Value is not null)], gauge => metrics.CreateGauge(gauge.Name, gauge.Help, "pipeline").WithLabels(each.Pipeline.Name).Set(gauge.Value!.Value));
            Dictionary<string, long> counts = ledger.Counts(each.Pipeline.Name).ToDictionary();
            metrics.CreateCounter("ppsuite_fallbacks_total", "Runs in which a fallback made the products.", "pipeline").WithLabels(each.Pipeline.Name).IncTo(counts.GetValueOrDefault("fallback"));
            Array.ForEach(["done", "degraded", "fallback", "failed"], state => metrics.CreateCounter("ppsuite_runs_total", "Runs by their outcome.", "pipeline", "state").WithLabels(each.Pipeline.Name, state).IncTo(counts.GetValueOrDefault(state)));
        }

        return registry.CollectAndExportAsTextAsync(into);
    }
}

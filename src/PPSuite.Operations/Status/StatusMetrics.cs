using PPSuite.Operations.State;
using Prometheus;

namespace PPSuite.Operations.Status;

/// <summary>
/// Prometheus's view of a suite. It is read from the ledger at each scrape, so it survives restarts and covers all
/// machines.
/// </summary>
internal static class StatusMetrics
{
    private static readonly string[] Outcomes = ["done", "degraded", "fallback", "failed"];

    public static Task Write(SuiteStatus status, Ledger ledger, Stream into)
    {
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        MetricFactory metrics = Metrics.WithCustomRegistry(registry);
        metrics.CreateGauge("ppsuite_problems", "Things that need attention.").Set(status.Attention.Length);
        foreach (PipelineStatus pipeline in status.Pipelines)
        {
            AddGauges(metrics, pipeline, status.Time);
            AddCounters(metrics, pipeline.Pipeline.Name, ledger);
        }

        return registry.CollectAndExportAsTextAsync(into);
    }

    private static void AddGauges(MetricFactory metrics, PipelineStatus status, DateTime now)
    {
        void Gauge(string name, string help, double? value)
        {
            if (value is { } known)
            {
                metrics.CreateGauge(name, help, "pipeline").WithLabels(status.Pipeline.Name).Set(known);
            }
        }

        Run? last = Array.Find(status.Runs, run => run.HasProducts);
        Gauge(
            "ppsuite_product_age_seconds",
            "Time since the newest cycle with products was published.",
            (now - last?.Ended)?.TotalSeconds
        );
        Gauge(
            "ppsuite_product_cycle_timestamp_seconds",
            "The reference time of that cycle.",
            (last?.Cycle - DateTime.UnixEpoch)?.TotalSeconds
        );
        Gauge("ppsuite_undelivered_cycles", "Cycles whose on_success has yet to succeed.", status.Undelivered);
        Gauge("ppsuite_held", "1 while the pipeline is on hold.", status.Hold is null ? 0 : 1);
        Gauge(
            "ppsuite_observation_age_seconds",
            "Time since the newest observation was made.",
            (now - status.Observations?.Newest)?.TotalSeconds
        );
        Gauge("ppsuite_silent_stations", "Stations that have stopped reporting.", status.Observations?.Silent.Length);
        Gauge(
            "ppsuite_suspect_stations",
            "Stations whose reports are not trusted.",
            status.Observations?.Suspect.Length
        );
        Gauge("ppsuite_run_duration_seconds", "How long its run took.", last?.Seconds);
        Gauge("ppsuite_rolling_crps", "Mean CRPS of the calibrated cycles of the last 30 days.", status.Skill?.Crps);
        Gauge("ppsuite_rolling_raw_crps", "That of the raw forecast on the same cases.", status.Skill?.RawCrps);
    }

    private static void AddCounters(MetricFactory metrics, string pipeline, Ledger ledger)
    {
        Dictionary<string, long> counts = ledger.Counts(pipeline).ToDictionary();
        Counter fallbacks = metrics.CreateCounter(
            "ppsuite_fallbacks_total",
            "Runs in which a fallback made the products.",
            "pipeline"
        );
        fallbacks.WithLabels(pipeline).IncTo(counts.GetValueOrDefault("fallback"));
        Counter runs = metrics.CreateCounter("ppsuite_runs_total", "Runs by their outcome.", "pipeline", "state");
        foreach (string state in Outcomes)
        {
            runs.WithLabels(pipeline, state).IncTo(counts.GetValueOrDefault(state));
        }
    }
}

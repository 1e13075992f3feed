using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class StatusVerb : SuiteVerb
{
    private const int RunsShown = 8;
    private const int ProblemsShown = 30;
    private readonly Option<bool> _json;
    private readonly Option<int?> _last;
    private readonly Option<string?> _log;

    public StatusVerb()
        : base(
            "status",
            "Show what is late, failed or degraded. Exits 1 if anything needs attention.",
            "status --config suite.yaml"
        )
    {
        _json = Add<bool>("--json", "Print JSON.");
        _last = Add<int?>(
            "--last",
            $"Cycles for each pipeline. Default: {RunsShown}, or {SuiteStatus.UsualRuns} in JSON.",
            "N"
        );
        _log = Add<string?>("--log", "Print the attempts at one cycle, with their inputs and logs.", "T");
    }

    public static string InForce(Pipeline pipeline, StoredModel? model) =>
        $"{pipeline.Name}: {(model is null ? "no model" : $"model {model.Id} ({model.Method})")} is in force.";

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var ledger = new Ledger(suite);
        if (Values.Time(_log.Name, Get(_log)) is { } cycle)
        {
            PrintAttempts(session.Output, pipelines, ledger, cycle);
            return ExitCode.Done;
        }

        int most = Get(_last) ?? (Get(_json) ? SuiteStatus.UsualRuns : RunsShown);
        SuiteStatus status = SuiteStatus.Of(suite with { Pipelines = pipelines }, ledger, Math.Max(most, 1));
        if (Get(_json))
        {
            session.Output.Write(status.ToJson().Indented());
        }
        else
        {
            Print(session.Output, status);
        }

        return status.Attention.Length > 0 ? ExitCode.Failed : ExitCode.Done;
    }

    private static void PrintAttempts(
        TextWriter output,
        IReadOnlyList<Pipeline> pipelines,
        Ledger ledger,
        DateTime cycle
    )
    {
        (Run Run, string Log)[] attempts = [.. pipelines.SelectMany(pipeline => ledger.Attempts(pipeline.Name, cycle))];
        if (attempts.Length == 0)
        {
            throw new InputException($"Nothing has run for {Text.Time(cycle)}. `ppsuite status` lists the cycles.");
        }

        foreach ((Run run, string log) in attempts)
        {
            output.Line(
                $"{run.Pipeline}, attempt {run.Attempt}, {Text.Time(run.Started)}: {run.StateName}. {run.Message}"
            );
            output.Line($"read {Text.Some(run.Inputs.Select(input => input.Path))}");
            output.Line(log);
        }

        foreach (Pipeline pipeline in pipelines)
        {
            output.Line(ledger.Outbox.Log(pipeline.Name, cycle));
        }
    }

    private static void Print(TextWriter output, SuiteStatus status)
    {
        output.Line(status.Attention.Length == 0 ? "Nothing needs attention." : "NEEDS ATTENTION");
        Print(output, [.. status.Alerts.Where(alert => !alert.IsAcknowledged)]);
        if (status.Alerts.Any(alert => alert.IsAcknowledged))
        {
            output.Line("Acknowledged:");
            Print(output, [.. status.Alerts.Where(alert => alert.IsAcknowledged)]);
        }

        foreach (PipelineStatus pipeline in status.Pipelines)
        {
            Print(output, status.Suite, pipeline);
        }
    }

    private static void Print(TextWriter output, Suite suite, PipelineStatus status)
    {
        output.Line($"\n{InForce(status.Pipeline, status.Model)}");
        foreach (string remark in status.Remarks())
        {
            output.Line($"  {Cures.Completed(remark, suite, status.Pipeline.Name)}");
        }

        string[] header = ["cycle", "state", "method", "products", "delivery", "marks"];
        output.Table(
            [
                header,
                .. status.Runs.Select(run =>
                    RowOf(run, status.IsRemade(run) ? "remade since" : status.DeliveryOf(run))
                ),
            ],
            "  "
        );
    }

    private static void Print(TextWriter output, Alert[] alerts)
    {
        foreach (Alert alert in alerts.Take(ProblemsShown))
        {
            output.Line($"  {alert.Sentence} [{alert.Id}]");
        }

        if (alerts.Length > ProblemsShown)
        {
            output.Line($"  and {alerts.Length - ProblemsShown} more, which --json lists");
        }
    }

    private static string[] RowOf(Run run, string? delivery) =>
        [
            Text.Time(run.Cycle),
            run.StateName,
            run.Method ?? "-",
            $"{run.Products.Length}",
            delivery ?? "-",
            run.State == RunState.Waiting ? run.Message : string.Join(", ", run.MarkNames()),
        ];
}

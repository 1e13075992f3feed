namespace PPSuite.Cli;

internal sealed class StatusVerb : SuiteVerb
{
    private const int RunsShown = 8, ProblemsShown = 30;
    private readonly Option<bool> _json;
    private readonly Option<int?> _last;
    private readonly Option<string?> _log;

    public StatusVerb()
        : base("status", "Show what is late, failed or degraded. Exits 1 if anything needs attention.", "status --config suite.yaml") =>
        (_json, _last, _log) = (Add<bool>("--json", "Print JSON."), Add<int?>("--last", $"Cycles for each pipeline. Default: {RunsShown}, or {SuiteStatus.UsualRuns} in JSON.", "N"),
            Add<string?>("--log", "Print the attempts at one cycle, with their inputs and logs.", "T"));

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var ledger = new Ledger(suite);
        if (Values.Time(_log.Name, Get(_log)) is { } cycle)
        {
            string[] attempts = [.. pipelines.SelectMany(pipeline => ledger.Attempts(pipeline.Name, cycle)).Select(each => $"{each.Run.Pipeline}, attempt {each.Run.Attempt}, {Text.Time(each.Run.Started)}: "
                + $"{each.Run.StateName}. {each.Run.Message}\nread {Text.Some(each.Run.Inputs.Select(input => input.Path))}\n{each.Log}")];
            session.Output.WriteLine(attempts.Length > 0 ? Text.Printable(string.Join('\n', attempts)) : throw new InputException($"Nothing has run for {Text.Time(cycle)}. `ppsuite status` lists the cycles."));
            return Program.Done;
        }

        SuiteStatus status = SuiteStatus.Of(suite with { Pipelines = pipelines }, ledger, Math.Max(Get(_last) ?? (Get(_json) ? SuiteStatus.UsualRuns : RunsShown), 1));
        if (Get(_json))
        {
            session.Output.Write(status.ToJson().Indented());
        }
        else
        {
            Print(session.Output, status);
        }

        return status.Attention.Length > 0 ? Program.Failed : Program.Done;
    }

    private static void Print(TextWriter output, SuiteStatus status)
    {
        output.WriteLine(status.Attention.Length == 0 ? "Nothing needs attention." : Text.Printable($"NEEDS ATTENTION\n{string.Join('\n', status.Attention.Take(ProblemsShown).Select(problem => $"  {problem}"))}"));
        output.Write(status.Attention.Length > ProblemsShown ? $"  and {status.Attention.Length - ProblemsShown} more, which --json lists\n" : "");
        foreach (PipelineStatus each in status.Pipelines)
        {
            output.WriteLine(Text.Printable($"\n{each.Pipeline.Name}: {(each.Model is { } model ? $"model {model.Id} ({model.Method}) is in force." : "no model is in force.")}"
                + (each.Training is { } training ? $"\n  Last training, {Text.Time(training.At)}: {training.Message}" : "")));
            output.Table([["cycle", "state", "method", "products", "marks"], .. each.Runs.Select(run => new[]
            {
                Text.Time(run.Cycle), run.StateName, run.Method ?? "-", $"{run.Products.Length}", run.State == RunState.Waiting ? run.Message : string.Join(", ", run.MarkNames()),
            })], "  ");
        }
    }
}

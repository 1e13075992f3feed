namespace PPSuite.Operations;

/// <summary>The daemon's pages.</summary>
internal static class StatusPages
{
    private const int CyclesShown = 14, ProblemsShown = 12;

    public static string Overview(SuiteStatus status, Ledger ledger)
    {
        DateTime[] cycles = [.. status.Pipelines.SelectMany(each => each.Runs).Select(run => run.Cycle).Distinct().OrderDescending().Take(CyclesShown)];
        static Html Cell(Run? run) => run is null ? Html.None
            : Html.Of($"<a class=\"state {run.StateName}\" title=\"{run.Message}\" href=\"run?pipeline={Uri.EscapeDataString(run.Pipeline)}&amp;cycle={run.Cycle:yyyyMMddHHmm}\">{run.StateName}<br><small>{run.Method ?? "-"}</small></a>");
        return Html.Page("PPSuite status", Html.Of($"""
            <p class="answer">{(status.Attention.Length == 0 ? "Nothing needs attention." : $"{Text.Count(status.Attention.Length, "thing")} to see to.")}</p>
            {status.Attention.Take(ProblemsShown).Select(problem => Html.Of($"<p class=\"alert\">{problem}</p>"))}
            <p class="note">As of {Text.Time(status.Time)}. The newest cycle is first, and each leads to its log. This page reloads every 30 seconds.</p>
            {Html.Table([["cycle [UTC]", .. cycles.Select(cycle => Html.Of($"{cycle:d MMM}<br>{cycle:HH:mm}"))],
                .. status.Pipelines.Select(each => (object[])[each.Pipeline.Name, .. cycles.Select(cycle => Cell(Array.Find(each.Runs, run => run.Cycle == cycle)))])], "grid")}
            {status.Pipelines.Select(each => Section(each, ledger))}
            <h2>Plugins</h2>
            {Html.Table([["file", "methods"], .. status.Plugins.Concat(PluginSurvey.Bundled).Select(plugin => new[] { Path.GetFileName(plugin.Path), plugin.Problem ?? string.Join(", ", plugin.Methods.Select(method => method.Name)) })], "text")}
            """), refreshes: true);
    }

    public static string Attempts(string pipeline, DateTime cycle, (Run Run, string Log)[] attempts) => Html.Page($"{pipeline}, cycle of {Text.Time(cycle)}", Html.Of($"""
        <p><a href="./">Back to the status</a></p>{(attempts.Length > 0 ? Html.None : Html.Of($"<p class=\"answer\">Nothing has run for this cycle.</p>"))}
        {attempts.Select(each => Html.Of($"""
            <h2>Attempt {each.Run.Attempt}: {each.Run.StateName}</h2>
            <p class="{(each.Run.State is RunState.Done or RunState.Waiting or RunState.Running ? "" : "alert")}">{each.Run.Message}</p>
            <p>Started {Text.Time(each.Run.Started)}, and took {each.Run.Seconds:0.0} s. Method: {each.Run.Method ?? "none"}{(each.Run.Model is { } model ? $", model {model}" : "")}.</p>
            <pre>{string.Concat(each.Run.Inputs.Take(20).Select(input => $"read {input.Path} ({input.Bytes:N0} bytes)\n"))}{string.Concat(each.Run.Products.Select(product => $"wrote {product.Path} (SHA-256 {product.Sha256[..12]})\n"))}{each.Log}</pre>
            """))}
        """));

    private static Html Section(PipelineStatus each, Ledger ledger) => Html.Of($"""
        <h2>{each.Pipeline.Name}</h2>
        <p>{(each.Model is { } model ? $"Model {model.Id} ({model.Method}) is in force. It was trained on {model.Training.From:yyyy-MM-dd} to {model.Training.To:yyyy-MM-dd}." : "No model is in force.")}
        {(each.Training is { } training ? $"Last training, {Text.Time(training.At)}: {training.Message}" : "")}</p>
        {Html.Figures(each.Skill is not { } skill ? Html.None : Html.Figure($"Against the raw forecast: {ScoreTables.Percent(Math.Abs(1 - skill.Crps / skill.RawCrps))} {(skill.Crps <= skill.RawCrps ? "better" : "WORSE")}", new(skill.Chart),
            $"CRPS {skill.Crps:G3} against {skill.RawCrps:G3} {skill.Units}, over {Text.Count(skill.Cycles, "calibrated cycle")} of the last {MonitorJob.Period.Days} days. Lower is better."), new(ledger.Fact(each.Pipeline.Name, "picture") ?? ""))}
        """);
}

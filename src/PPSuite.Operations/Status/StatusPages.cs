using PPSuite.Engine.Reports;
using PPSuite.Formats.Files;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>The daemon's pages.</summary>
internal static class StatusPages
{
    private const int CyclesShown = 14;
    private const int ProblemsShown = 12;
    private const int InputsShown = 20;
    private const int ChecksumDigitsShown = 12;

    public static string Overview(SuiteStatus status, Ledger ledger)
    {
        string answer =
            status.Attention.Length == 0
                ? "Nothing needs attention."
                : $"{Text.Count(status.Attention.Length, "thing")} to see to.";
        string note =
            $"As of {Text.Time(status.Time)}. The newest cycle is first, and each leads to its log. "
            + "This page reloads every 30 seconds.";
        Html body = Html.Of(
            $"""
<p class="answer">{answer}</p>
{status.Alerts.OrderBy(alert => alert.IsAcknowledged).Take(ProblemsShown).Select(Paragraph)}
<p class="note">{note}</p>
{CycleTable(status.Pipelines)}
{status.Pipelines.Select(each => Section(each, ledger))}
<h2>Plugins</h2>
{PluginTable(status.Plugins.Concat(PluginSurvey.Bundled))}
"""
        );
        return Html.Page("PPSuite status", body, refreshes: true);
    }

    public static string Attempts(string pipeline, DateTime cycle, (Run Run, string Log)[] attempts, string commandsLog)
    {
        Html none =
            attempts.Length > 0 ? Html.None : Html.Of($"<p class=\"answer\">Nothing has run for this cycle.</p>");
        Html commands = commandsLog == "" ? Html.None : Html.Of($"<h2>Commands</h2><pre>{commandsLog}</pre>");
        Html body = Html.Of(
            $"""
<p><a href="./">Back to the status</a></p>{none}
{attempts.Select(each => Attempt(each.Run, each.Log))}{commands}
"""
        );
        return Html.Page($"{pipeline}, cycle of {Text.Time(cycle)}", body);
    }

    private static Html CycleTable(PipelineStatus[] pipelines)
    {
        DateTime[] cycles =
        [
            .. pipelines
                .SelectMany(each => each.Runs)
                .Select(run => run.Cycle)
                .Distinct()
                .OrderDescending()
                .Take(CyclesShown),
        ];
        object[] header = ["cycle [UTC]", .. cycles.Select(cycle => Html.Of($"{cycle:d MMM}<br>{cycle:HH:mm}"))];
        object[] RowOf(PipelineStatus status) => [status.Pipeline.Name, .. cycles.Select(cycle => Cell(status, cycle))];
        return Html.Table([header, .. pipelines.Select(RowOf)], "grid");
    }

    private static Html Paragraph(Alert alert) =>
        alert.IsAcknowledged
            ? Html.Of($"<p class=\"note\">Acknowledged: {alert.Sentence}</p>")
            : Html.Of($"<p class=\"alert\">{alert.Sentence} <small>[{alert.Id}]</small></p>");

    private static Html Cell(PipelineStatus status, DateTime cycle)
    {
        if (Array.Find(status.Runs, each => each.Cycle == cycle) is not { } run)
        {
            return Html.None;
        }

        string link = $"run?pipeline={Uri.EscapeDataString(run.Pipeline)}&cycle={run.Cycle:yyyyMMddHHmm}";
        bool isUndelivered = status.Deliveries.GetValueOrDefault(cycle) is { State: not DeliveryState.Delivered };
        Html delivery = isUndelivered ? Html.Of($"<br><small>not delivered</small>") : Html.None;
        Html label = Html.Of($"{run.StateName}<br><small>{run.Method ?? "-"}</small>{delivery}");
        return Html.Of($"<a class=\"state {run.StateName}\" title=\"{run.Message}\" href=\"{link}\">{label}</a>");
    }

    private static Html PluginTable(IEnumerable<SurveyedPlugin> plugins)
    {
        static string[] RowOf(SurveyedPlugin plugin) =>
            [Path.GetFileName(plugin.Path), plugin.Problem ?? string.Join(", ", plugin.Names())];
        return Html.Table(
            [
                ["file", "methods"],
                .. plugins.Select(RowOf),
            ],
            "text"
        );
    }

    private static Html Attempt(Run run, string log)
    {
        string method = (run.Method ?? "none") + (run.Model is { } model ? $", model {model}" : "");
        IEnumerable<string> read = run
            .Inputs.Take(InputsShown)
            .Select(input => $"read {input.Path} ({input.Bytes:N0} bytes)\n");
        IEnumerable<string> written = run.Products.Select(product =>
            $"wrote {product.Path} (SHA-256 {product.Sha256[..ChecksumDigitsShown]})\n"
        );
        return Html.Of(
            $"""
<h2>Attempt {run.Attempt}: {run.StateName}</h2>
<p class="{(RunRules.NeedsAttention(run) ? "alert" : "")}">{run.Message}</p>
<p>Started {Text.Time(run.Started)}, and took {run.Seconds:0.0} s. Method: {method}.</p>
<pre>{string.Concat(read)}{string.Concat(written)}{log}</pre>
"""
        );
    }

    private static Html Section(PipelineStatus status, Ledger ledger)
    {
        string inForce = status.Model is { } model
            ? $"Model {model.Id} ({model.Method}) is in force. "
                + $"It was trained on {model.Training.From:yyyy-MM-dd} to {model.Training.To:yyyy-MM-dd}."
            : "No model is in force.";

        var picture = new Html(ledger.Fact(status.Pipeline.Name, FactKinds.Picture) ?? "");
        return Html.Of(
            $"""
<h2>{status.Pipeline.Name}</h2>
<p><a href="{ForecastPage.LinkTo(status.Pipeline.Name)}">See the forecast</a>.
            {inForce} {string.Join(' ', status.Remarks())}</p>
{Html.Figures(status.Skill is { } skill ? SkillFigure(skill, status.Pipeline.Reference) : Html.None, picture)}
            {Html.Figures(
                status.Blends.Select(blend =>
                    ReportPages.WeightsFigure(blend, $"Weights of the sources for {blend.Variable}")
                )
            )}
"""
        );
    }

    private static Html SkillFigure(RollingSkill skill, string reference)
    {
        string margin =
            $"{Text.Percent(Math.Abs(1 - skill.Crps / skill.RawCrps))} "
            + $"{(skill.Crps <= skill.RawCrps ? "better" : "WORSE")}";
        string caption =
            $"CRPS {skill.Crps:G3} against {skill.RawCrps:G3} {skill.Units}, "
            + $"over {Text.Count(skill.Cycles, "calibrated cycle")} of the last {RollingSkill.Period.Days} days. "
            + "Lower is better.";
        return Html.Figure($"Against the {reference}: {margin}", new(skill.Chart), caption);
    }
}

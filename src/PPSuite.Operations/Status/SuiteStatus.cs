using System.Text.Json.Nodes;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>The state of a suite at one moment. <c>OwnAlerts</c> are those of the whole suite.</summary>
internal sealed record SuiteStatus(
    Suite Suite,
    DateTime Time,
    PipelineStatus[] Pipelines,
    SurveyedPlugin[] Plugins,
    Alert[] OwnAlerts
)
{
    public const int UsualRuns = 1000;
    public const string DaemonAlert = "daemon";
    private const long LeastFreeBytes = 1 << 20;

    /// <summary>Null for a suite that expects none.</summary>
    public bool? HasDaemon { get; init; }

    /// <summary>Worst first.</summary>
    public Alert[] Alerts =>
        field ??= [
            .. OwnAlerts
                .Concat(Pipelines.SelectMany(each => each.Alerts))
                .OrderBy(alert => Array.IndexOf(Cause.WorstFirst, alert.Cause)),
        ];

    /// <summary>All that needs someone's attention.</summary>
    public string[] Attention => [.. Alerts.Where(alert => !alert.IsAcknowledged).Select(alert => alert.Sentence)];

    public static SuiteStatus Of(Suite suite, Ledger ledger, int most, string? suiteProblem = null)
    {
        ledger.RequireWhole();
        DateTime now = ledger.Now;
        List<Alert> alerts = [];
        void Raise(Cause cause, string name, string text) =>
            alerts.Add(
                new(Ledger.WholeSuite, cause, name, Cures.Completed(text, suite, Ledger.WholeSuite))
                {
                    Subjects = [text],
                }
            );

        if (suiteProblem is not null)
        {
            Raise(Cause.Settings, "suite", $"The edited suite is not in use. {suiteProblem}");
        }

        if (new DriveInfo(suite.State).AvailableFreeSpace < LeastFreeBytes)
        {
            Raise(
                Cause.Stopped,
                "disk",
                $"{suite.State}: the disk is full, so nothing can be run or recorded. "
                    + "Free some space; the daemon then catches up."
            );
        }

        string? daemon = DaemonPresence.Expected(ledger);
        bool? hasDaemon = daemon is null ? null : DaemonPresence.IsAlive(ledger);
        if (hasDaemon == false)
        {
            Raise(
                Cause.Stopped,
                DaemonAlert,
                $"The daemon that ran {daemon} has stopped. "
                    + $"Start its service again, or `ppsuite daemon`. "
                    + $"If the suite is to do without, run `ppsuite acknowledge {DaemonAlert}`."
            );
        }

        SurveyedPlugin[] plugins = [];
        try
        {
            plugins = PluginSurvey.Of(suite.Plugins, ledger, default);
        }
        catch (IOException error)
        {
            Raise(Cause.Plugins, "plugins", error.Message);
        }

        foreach (SurveyedPlugin plugin in plugins.Where(plugin => plugin.Problem is not null))
        {
            Raise(Cause.Plugins, $"plugin/{Path.GetFileName(plugin.Path)}", $"{plugin.Path}: {plugin.Problem}");
        }

        PipelineStatus[] pipelines =
        [
            .. suite.Pipelines.Select(pipeline => PipelineStatus.Of(suite, pipeline, ledger, now, most)),
        ];
        return new(suite, now, pipelines, plugins, new Acknowledgements(ledger).Mark(Ledger.WholeSuite, [.. alerts]))
        {
            HasDaemon = hasDaemon,
        };
    }

    public JsonObject ToJson() =>
        new()
        {
            ["time"] = Text.Time(Time),
            ["needs_attention"] = Attention.Length > 0,
            ["problems"] = Attention.ToJson(problem => problem),
            ["alerts"] = Alerts.ToJson(JsonOf),
            ["daemon"] = HasDaemon,
            ["pipelines"] = Pipelines.ToJson(JsonOf),
            ["runs"] = Pipelines
                .SelectMany(each => each.Runs, (pipeline, run) => (Run: run, Pipeline: pipeline))
                .OrderByDescending(each => each.Run.Cycle)
                .ToJson(each => JsonOf(each.Run, each.Pipeline)),
        };

    private static JsonObject JsonOf(PipelineStatus status) =>
        new()
        {
            ["name"] = status.Pipeline.Name,
            ["model"] = status.Model?.Id,
            ["method"] = status.Model?.Method,
            ["training"] = status.Training?.Message,
            ["crps"] = status.Skill?.Crps,
            ["raw_crps"] = status.Skill?.RawCrps,
            ["blends"] = status.Blends.Value.ToJson(blend => blend.ToJson()),
            ["shadows"] = status.Shadows.ToJson(JsonOf),
            ["pending_method"] = status.PendingMethod,
            ["held"] = status.Hold is not null,
            ["undelivered"] = status.Undelivered,
            ["not_made"] = status.NotMade.ToJson(cycle => Text.Time(cycle)),
            ["fill_back"] = string.IsNullOrEmpty(status.FillBackProgress) ? null : status.FillBackProgress,
            ["observations"] = status.Observations is { } observations ? JsonOf(observations) : null,
        };

    private static JsonObject JsonOf(Shadow shadow) =>
        new()
        {
            ["model"] = shadow.Model,
            ["rival"] = shadow.Rival,
            ["cycles"] = shadow.Cycles.Length,
            ["scores"] = shadow.Scores.ToJson(score => new JsonObject
            {
                ["variable"] = score.Variable,
                ["crps"] = score.Crps,
                ["rival_crps"] = score.RivalCrps,
                ["skill_low"] = score.SkillLow,
                ["skill_high"] = score.SkillHigh,
            }),
        };

    private static JsonObject JsonOf(ObservationStatus status) =>
        new()
        {
            ["newest"] = status.Newest is { } newest ? Text.Time(newest) : null,
            ["silent"] = status.Silent.ToJson(id => id),
            ["suspect"] = status.Suspect.ToJson(id => id),
        };

    private static JsonObject JsonOf(Alert alert) =>
        new()
        {
            ["id"] = alert.Id,
            ["text"] = alert.Sentence,
            ["acknowledged"] = alert.IsAcknowledged,
            ["cause"] = alert.Cause.Name,
            ["severity"] = alert.Cause.SeverityName,
            ["commands"] = alert.Commands.ToJson(command => command),
        };

    private static JsonObject JsonOf(Run run, PipelineStatus pipeline) =>
        new()
        {
            ["pipeline"] = run.Pipeline,
            ["cycle"] = Text.Time(run.Cycle),
            ["state"] = run.StateName,
            ["method"] = run.Method,
            ["products"] = run.Products.ToJson(product => product.Path),
            ["sha256"] = run.Products.ToJson(product => product.Sha256),
            ["model"] = run.Model,
            ["marks"] = run.MarkNames().ToJson(mark => mark),
            ["message"] = run.Message,
            ["attempts"] = run.Attempt,
            ["ended"] = run.Ended is { } ended ? Text.Time(ended) : null,
            ["seconds"] = Math.Round(run.Seconds, 2),
            ["delivery"] = pipeline.DeliveryOf(run),
            ["remade"] = pipeline.IsRemade(run),
            ["refused"] = run.Refusal,
        };
}

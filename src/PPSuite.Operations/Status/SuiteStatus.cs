using System.Text.Json.Nodes;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>The state of a suite at one moment. <c>Problems</c> are those of the whole suite.</summary>
internal sealed record SuiteStatus(
    DateTime Time,
    PipelineStatus[] Pipelines,
    SurveyedPlugin[] Plugins,
    string[] Problems
)
{
    public const int UsualRuns = 1000;
    private const long LeastFreeBytes = 1 << 20;

    /// <summary>All that needs someone's attention.</summary>
    public string[] Attention =>
        [
            .. Problems,
            .. Pipelines.SelectMany(each => each.Problems.Select(problem => $"{each.Pipeline.Name}: {problem}")),
        ];

    public static SuiteStatus Of(Suite suite, Ledger ledger, int most, string? suiteProblem = null)
    {
        DateTime now = Clock.Now;
        List<string> problems = [];
        if (suiteProblem is not null)
        {
            problems.Add($"The edited suite is not in use. {suiteProblem}");
        }

        if (new DriveInfo(suite.State).AvailableFreeSpace < LeastFreeBytes)
        {
            problems.Add(
                $"{suite.State}: the disk is full, so nothing can be run or recorded. "
                    + "Free some space; the daemon then catches up."
            );
        }

        SurveyedPlugin[] plugins = [];
        try
        {
            plugins = PluginSurvey.Of(suite.Plugins, ledger, default);
        }
        catch (IOException error)
        {
            problems.Add(error.Message);
        }

        problems.AddRange(
            plugins.Where(plugin => plugin.Problem is not null).Select(plugin => $"{plugin.Path}: {plugin.Problem}")
        );
        PipelineStatus[] pipelines =
        [
            .. suite.Pipelines.Select(pipeline => PipelineStatus.Of(suite, pipeline, ledger, now, most)),
        ];
        return new(now, pipelines, plugins, [.. problems]);
    }

    public JsonObject ToJson() =>
        new()
        {
            ["time"] = Text.Time(Time),
            ["needs_attention"] = Attention.Length > 0,
            ["problems"] = Attention.ToJson(problem => problem),
            ["pipelines"] = Pipelines.ToJson(JsonOf),
            ["runs"] = Pipelines.SelectMany(each => each.Runs).OrderByDescending(run => run.Cycle).ToJson(JsonOf),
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
        };

    private static JsonObject JsonOf(Run run) =>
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
        };
}

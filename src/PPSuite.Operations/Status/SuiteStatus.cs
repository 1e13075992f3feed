using System.Text.Json.Nodes;

namespace PPSuite.Operations;

/// <summary><c>Runs</c> are the latest attempts, newest cycle first, and include overdue cycles that nothing has tried.</summary>
internal sealed record PipelineStatus(Pipeline Pipeline, StoredModel? Model, TrainingAttempt? Training, RollingSkill? Skill, Run[] Runs, string[] Problems);

/// <summary>The state of a suite at one moment. <c>Problems</c> are those of the whole suite.</summary>
internal sealed record SuiteStatus(DateTime Time, PipelineStatus[] Pipelines, SurveyedPlugin[] Plugins, string[] Problems)
{
    public const int UsualRuns = 1000;
    private const long LeastFreeBytes = 1 << 20;

    /// <summary>All that needs someone's attention.</summary>
    public string[] Attention => [.. Problems, .. Pipelines.SelectMany(each => each.Problems.Select(problem => $"{each.Pipeline.Name}: {problem}"))];

    public static SuiteStatus Of(Suite suite, Ledger ledger, int most, string? suiteProblem = null)
    {
        (DateTime now, SurveyedPlugin[] plugins, List<string> problems) = (Clock.Now, [], suiteProblem is null ? [] : [$"The edited suite is not in use. {suiteProblem}"]);
        problems.AddRange(new DriveInfo(suite.State).AvailableFreeSpace < LeastFreeBytes ? [$"{suite.State}: the disk is full, so nothing can be run or recorded. Free some space; the daemon then catches up."] : []);
        try
        {
            plugins = PluginSurvey.Of(suite.Plugins, ledger, default);
        }
        catch (IOException error)
        {
            problems.Add(error.Message);
        }

        return new(now, [.. suite.Pipelines.Select(pipeline => Of(suite, pipeline, ledger, now, most))], plugins,
            [.. problems, .. plugins.Where(plugin => plugin.Problem is not null).Select(plugin => $"{plugin.Path}: {plugin.Problem}")]);
    }

    public JsonObject ToJson() => new()
    {
        ["time"] = Text.Time(Time),
        ["needs_attention"] = Attention.Length > 0,
        ["problems"] = Attention.ToJson(problem => problem),
        ["pipelines"] = Pipelines.ToJson(each => new JsonObject
        {
            ["name"] = each.Pipeline.Name,
            ["model"] = each.Model?.Id,
            ["method"] = each.Model?.Method,
            ["training"] = each.Training?.Message,
            ["crps"] = each.Skill?.Crps,
            ["raw_crps"] = each.Skill?.RawCrps,
        }),
        ["runs"] = Pipelines.SelectMany(each => each.Runs).OrderByDescending(run => run.Cycle).ToJson(run => new JsonObject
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
        }),
    };

    private static PipelineStatus Of(Suite suite, Pipeline pipeline, Ledger ledger, DateTime now, int most)
    {
        Run[] recent = ledger.Between(pipeline.Name, now - pipeline.CatchUp, now);
        Run[] untried = [.. new Agenda(suite, pipeline, ledger).Overdue(now).Except(recent.Select(run => run.Cycle)).Select(cycle => new Run(pipeline.Name, cycle, 0, RunState.Late, now)
        {
            Message = pipeline.Inputs(cycle).Length > 0 ? "Its input is there, and nothing has run it. Is the daemon running?" : $"No file matches {Text.Some(pipeline.Forecasts.Paths.Select(path => path.At(cycle)))}.",
        })];
        // A run that waited, or was killed, does not turn late in the ledger unless a daemon lives to say so.
        Run Current(Run run) => !pipeline.IsOverdue(run.Cycle, now) ? run : run.State == RunState.Waiting ? run with { State = RunState.Late }
            : run.State == RunState.Running && now - run.Started > pipeline.TimeLimit ? run with { State = RunState.Late, Message = "Its run was interrupted. Is the daemon running?" } : run;
        IEnumerable<Run> troubled = recent.Select(Current).Concat(untried).Concat(ledger.Troubled(pipeline.Name, now - pipeline.CatchUp)).DistinctBy(run => run.Cycle)
            .Where(run => run.State is not (RunState.Done or RunState.Waiting or RunState.Running)).OrderByDescending(run => run.Cycle);
        var registry = new Registry(suite, pipeline, ledger);
        return new(pipeline, registry.InForce(), registry.LastTraining, RollingSkill.Of(ledger, pipeline), [.. ledger.Newest(pipeline.Name, most).Select(Current).Concat(untried).OrderByDescending(run => run.Cycle).Take(most)],
            [.. troubled.Select(run => $"{Text.Time(run.Cycle)} {run.StateName}. {run.Message}"), .. ledger.Problems(pipeline.Name)]);
    }
}

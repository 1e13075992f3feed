using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>
/// <c>Runs</c> are the latest attempts, newest cycle first, and include overdue cycles that nothing has tried.
/// </summary>
internal sealed record PipelineStatus(
    Pipeline Pipeline,
    StoredModel? Model,
    TrainingAttempt? Training,
    RollingSkill? Skill,
    Run[] Runs,
    string[] Problems
)
{
    public static PipelineStatus Of(Suite suite, Pipeline pipeline, Ledger ledger, DateTime now, int most)
    {
        Run AsSeen(Run run) => RunRules.AsSeenAt(run, now, pipeline.IsOverdue(run.Cycle, now), pipeline.TimeLimit);

        DateTime from = now - pipeline.CatchUp;
        Run[] recent = [.. ledger.Between(pipeline.Name, from, now).Select(AsSeen)];
        Run[] untried =
        [
            .. new Agenda(suite, pipeline, ledger)
                .Overdue(now)
                .Except(recent.Select(run => run.Cycle))
                .Select(cycle => Untried(pipeline, cycle, now)),
        ];
        IEnumerable<Run> shown = ledger
            .Newest(pipeline.Name, most)
            .Select(AsSeen)
            .Concat(untried)
            .OrderByDescending(run => run.Cycle)
            .Take(most);

        // An old cycle counts too, if it was reprocessed lately.
        Run[] judged = [.. recent, .. untried, .. ledger.Troubled(pipeline.Name, from)];
        IEnumerable<string> troubles = judged
            .DistinctBy(run => run.Cycle)
            .Where(RunRules.NeedsAttention)
            .OrderByDescending(run => run.Cycle)
            .Select(run => $"{Text.Time(run.Cycle)} {run.StateName}. {run.Message}");

        var registry = new Registry(suite, pipeline, ledger);
        return new(
            pipeline,
            registry.InForce(),
            registry.LastTraining,
            RollingSkill.Of(ledger, pipeline),
            [.. shown],
            [.. troubles, .. ledger.Problems(pipeline.Name)]
        );
    }

    private static Run Untried(Pipeline pipeline, DateTime cycle, DateTime now) =>
        new(pipeline.Name, cycle, Attempt: 0, RunState.Late, now)
        {
            Message =
                pipeline.Inputs(cycle).Length > 0
                    ? "Its input is there, and nothing has run it. Is the daemon running?"
                    : pipeline.NoFileMatches(cycle),
        };
}

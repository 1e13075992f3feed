namespace PPSuite.Operations;

/// <summary>Which of a pipeline's cycles the daemon should turn to. It looks only at the ledger and at file stamps, so it is cheap to ask often.</summary>
internal sealed class Agenda(Suite suite, Pipeline pipeline, Ledger ledger)
{
    /// <summary>The cycles within reach that should have a product by now. Those before the pipeline's first are nobody's fault.</summary>
    public IEnumerable<DateTime> Overdue(DateTime now) => pipeline.Between(now - pipeline.CatchUp, now).Where(cycle => pipeline.IsOverdue(cycle, now)) is var all && ledger.FirstCycle(pipeline.Name) is { } first
        ? all.Where(cycle => cycle >= first)
        : all.Take(1);

    /// <summary>Newest first.</summary>
    public IEnumerable<DateTime> Due(DateTime now, SurveyedPlugin[] plugins)
    {
        (Dictionary<DateTime, Run> runs, HashSet<DateTime> overdue) = (ledger.Between(pipeline.Name, now - pipeline.CatchUp, now).ToDictionary(run => run.Cycle), ledger.FirstCycle(pipeline.Name) is null ? [] : [.. Overdue(now)]);
        (string circumstances, int? model) = (CycleRunner.Circumstances(suite, pipeline, plugins), new Registry(suite, pipeline, ledger).InForce()?.Id);
        return pipeline.Between(now - pipeline.CatchUp, now).Where(cycle => runs.GetValueOrDefault(cycle) is { } run
            ? !run.IsAnnounced || IsWorthRepeating(run, now, run.Circumstances != circumstances || run.InForce != model)
            : overdue.Contains(cycle) || pipeline.Inputs(cycle).Length > 0);
    }

    public bool IsWorthRepeating(Run run, DateTime now, bool hasChangedSetup)
    {
        FileStamp[] inputs = pipeline.Inputs(run.Cycle);
        (bool hasNewFiles, TimeSpan waited) = (inputs.Except(run.Inputs).Any(), now - (run.Ended ?? run.Started));
        return run.State switch
        {
            RunState.Running => true,
            RunState.Failed => hasNewFiles || hasChangedSetup || waited >= BackOff(run.Failures),
            RunState.Waiting or RunState.Late => !inputs.SequenceEqual(run.Inputs) || hasChangedSetup || run.Message.EndsWith("growing.", StringComparison.Ordinal)
                || (run.State == RunState.Waiting && pipeline.IsOverdue(run.Cycle, now)) || (inputs.Length > 0 && waited >= BackOff(5)),
            _ => (hasNewFiles || (run.State == RunState.Fallback && hasChangedSetup)) && ReadyInput.Growing(pipeline, inputs) is null,
        };
    }

    private TimeSpan BackOff(int failures) => pipeline.Retry * Math.Pow(2, Math.Min(failures - 1, 6));
}

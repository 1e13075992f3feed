using PPSuite.Formats.Fields;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary><c>Digest</c> stands for its time and the files of reports as they are now.</summary>
internal sealed record DueUpdate(Run Last, DateTime Issue, string Digest);

/// <summary>
/// Which of a pipeline's cycles the daemon should turn to. It looks only at the ledger and at file stamps, so it is
/// cheap to ask often.
/// </summary>
internal sealed class Agenda(Suite suite, Pipeline pipeline, Ledger ledger)
{
    /// <summary>
    /// The cycles within reach that should have a product by now. Those before the pipeline's first are nobody's fault.
    /// </summary>
    public IEnumerable<DateTime> Overdue(DateTime now)
    {
        IEnumerable<DateTime> overdue = pipeline
            .Between(now - pipeline.CatchUp, now)
            .Where(cycle => pipeline.IsOverdue(cycle, now));
        return ledger.FirstCycle(pipeline.Name) is { } first ? overdue.Where(cycle => cycle >= first) : overdue.Take(1);
    }

    /// <summary>Newest first.</summary>
    public IEnumerable<DateTime> Due(DateTime now, SurveyedPlugin[] plugins)
    {
        if (Hold.Of(ledger, pipeline) is not null)
        {
            return [];
        }

        DateTime from = now - pipeline.CatchUp;
        Dictionary<DateTime, Run> runs = ledger.Between(pipeline.Name, from, now).ToDictionary(run => run.Cycle);
        HashSet<DateTime> overdue = ledger.FirstCycle(pipeline.Name) is null ? [] : [.. Overdue(now)];
        string circumstances = new Setup(suite, pipeline, plugins).Circumstances();
        int? model = new Registry(suite, pipeline, ledger).InForce()?.Id;

        bool IsDue(DateTime cycle)
        {
            if (!runs.TryGetValue(cycle, out Run? last))
            {
                return overdue.Contains(cycle) || pipeline.Inputs(cycle).Length > 0;
            }

            bool hasChangedSetup = last.Circumstances != circumstances || last.InForce != model;
            return !last.IsAnnounced
                || (model is not null && AwaitedFillBack(last))
                || IsWorthRepeating(last, now, hasChangedSetup);
        }

        return pipeline.Between(from, now).Where(IsDue);
    }

    /// <summary>
    /// The update to try now, or null. It is of the newest cycle that a model has made, for as long as that has leads
    /// to come. Until a report of its time is in, it is tried whenever the files of reports change.
    /// </summary>
    public DueUpdate? DueUpdate(DateTime now)
    {
        if (pipeline.Update is not { } step || pipeline.IssuesRaw || Hold.Of(ledger, pipeline) is not null)
        {
            return null;
        }

        DateTime issue = now.AddTicks(-(now.Ticks % step.Ticks));
        if (
            ledger.LastPublished(pipeline.Name) is not { Model: not null, Shape.LeadHours: [.., var lastLead] } last
            || issue <= (last.Issue ?? last.Cycle + pipeline.CutOff)
            || issue >= last.Cycle.AddHours(lastLead)
        )
        {
            return null;
        }

        IEnumerable<FileStamp> files = new ObservationArchive(suite, pipeline, ledger)
            .Offered(issue - step, issue)
            .Select(each => each.File);
        string digest = Digests.Of([issue.Ticks, .. files]);
        return digest == last.UpdateTried ? null : new(last, issue, digest);
    }

    /// <summary>
    /// The oldest of some due cycles whose products are worth waiting for: one that has failed is not.
    /// </summary>
    public DateTime? OldestToCome(IEnumerable<DateTime> due) =>
        due.Where(cycle => ledger.Latest(pipeline.Name, cycle) is not { Failures: > 0 }).Min(cycle => (DateTime?)cycle);

    /// <summary>The newest forecast, where it went out raw while the first model's past was being downloaded.</summary>
    private bool AwaitedFillBack(Run last) =>
        last is { HasProducts: true, InForce: null }
        && pipeline.Sources.Any(source => source.Input.FillBack > TimeSpan.Zero)
        && ledger.LastPublished(pipeline.Name)?.Cycle == last.Cycle;

    private bool IsWorthRepeating(Run last, DateTime now, bool hasChangedSetup)
    {
        FileStamp[] inputs = pipeline.Inputs(last.Cycle);
        var situation = new Situation(now, inputs)
        {
            IsOverdue = pipeline.IsOverdue(last.Cycle, now),
            IsInputGrowing = ReadyInput.Growing(pipeline.First, inputs) is not null,
            HasChangedSetup = hasChangedSetup,
            HasPassedDeadline = pipeline
                .Sources.Select(source => last.Cycle + source.Deadline)
                .Any(due => due > last.Started && due <= now),
        };
        return RunRules.IsWorthRepeating(last, situation, pipeline.Retry);
    }
}

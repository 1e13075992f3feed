using PPSuite.Formats.Products;
using PPSuite.Operations.Basics;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>The rules by which a cycle goes from state to state. They touch no file, ledger or clock.</summary>
internal static class RunRules
{
    private const int MostDoublings = 6;

    // Input that is there but incomplete is looked at again as seldom as a run that has failed this often.
    private const int FailuresLikeWaiting = 5;

    /// <summary>Waiting, and an attempt that was killed, are not worth a record each.</summary>
    public static int NextAttempt(Run? last)
    {
        if (last is null)
        {
            return 1;
        }

        return last.LacksInput || last.State == RunState.Running ? last.Attempt : last.Attempt + 1;
    }

    public static RunState StateWithoutInput(bool isOverdue) => isOverdue ? RunState.Late : RunState.Waiting;

    public static RunState StateWithProducts(bool hasFallenBack, Marks marks)
    {
        if (hasFallenBack)
        {
            return RunState.Fallback;
        }

        return marks.HasFlag(Marks.Degraded) ? RunState.Degraded : RunState.Done;
    }

    /// <summary>Incomplete input serves from the deadline on, but never in place of a complete cycle.</summary>
    public static bool MayDegrade(Run run, TimeSpan? deadline, DateTime now) =>
        !run.WasComplete && now >= run.Cycle + deadline;

    /// <summary>The same trouble is told only once. Waiting and reprocessing never are.</summary>
    public static bool NeedsAnnouncing(Run run, Run? last)
    {
        bool wasAnnounced = last is { IsAnnounced: true } && last.State == run.State;
        return !run.IsReprocessed && run.State != RunState.Waiting && !wasAnnounced;
    }

    /// <summary>
    /// Reprocessing leaves no record of missing input, and products that stand are not struck from the record because
    /// their input has since gone, or was sent again cut short.
    /// </summary>
    public static bool IsWorthRecording(Run run, Run? last) =>
        !run.LacksInput || !(run.IsReprocessed || last is { HasProducts: true });

    /// <summary>True where new files have settled, and are not fit to replace products that stand.</summary>
    public static bool IsRefusal(Run run, Run? last) =>
        run is { LacksInput: true, WasInputSettled: true }
        && last is { HasProducts: true }
        && FileStamp.AnyNew(run.Inputs, last.Inputs);

    /// <summary>Whether the daemon should turn to a cycle again.</summary>
    public static bool IsWorthRepeating(Run last, Situation now, TimeSpan retry)
    {
        bool hasNewFiles = FileStamp.AnyNew(now.Inputs, last.Inputs);
        TimeSpan waited = Clock.Since(last.Ended ?? last.Started, now.Time);
        switch (last.State)
        {
            case RunState.Running:
                return true;
            case RunState.Failed:
                return hasNewFiles || now.HasChangedSetup || waited >= BackOff(retry, last.Failures);
            case RunState.Waiting or RunState.Late:
                bool mayBeReady =
                    !now.Inputs.SequenceEqual(last.Inputs) || now.HasChangedSetup || !last.WasInputSettled;
                bool hasTurnedLate = (last.State == RunState.Waiting && now.IsOverdue) || now.HasPassedDeadline;
                bool isTimeToLook = now.Inputs.Length > 0 && waited >= BackOff(retry, FailuresLikeWaiting);
                return mayBeReady || hasTurnedLate || isTimeToLook;
            default:
                bool isUntried = hasNewFiles && !now.Inputs.SequenceEqual(last.RefusedInputs);
                bool isMendable = last.State == RunState.Fallback || last.IsToBeRetried;
                bool hasWaited = last.IsToBeRetried && waited >= BackOff(retry, last.Failures);
                bool mayBeBetter = isUntried || (isMendable && now.HasChangedSetup) || hasWaited;
                return mayBeBetter && !now.IsInputGrowing;
        }
    }

    public static TimeSpan BackOff(TimeSpan retry, int failures) =>
        retry * Math.Pow(2, Math.Min(failures - 1, MostDoublings));

    /// <summary>Why the record alone shows that a cycle needs reprocessing, or null where it does not.</summary>
    public static string? WhyOutOfDate(Run? last, FileStamp[] inputs, string recipe) =>
        last switch
        {
            not { HasProducts: true } => "it has no products",
            { State: RunState.Fallback } => "its products are a fallback",
            { IsToBeRetried: true } => "a product is not made",
            _ when FileStamp.AnyNew(inputs, last.Inputs) => "its input has changed",
            _ when last.Recipe != recipe => "the model, the settings or the observations have changed",
            _ => null,
        };

    /// <summary>
    /// A run that waited, or was killed, does not turn late in the ledger unless a daemon lives to say so.
    /// </summary>
    public static Run AsSeenAt(Run run, DateTime now, bool isOverdue, TimeSpan timeLimit) =>
        run.State switch
        {
            RunState.Waiting when isOverdue => run with { State = RunState.Late },
            RunState.Running when isOverdue && Clock.Since(run.Started, now) > timeLimit => run with
            {
                State = RunState.Late,
                Message = "Its run was interrupted. Is the daemon running?",
            },
            _ => run,
        };

    public static bool NeedsAttention(Run run) =>
        run.State is not (RunState.Done or RunState.Waiting or RunState.Running);
}

/// <summary>How things stand for a cycle at some time.</summary>
internal sealed record Situation(DateTime Time, FileStamp[] Inputs)
{
    public bool IsOverdue { get; init; }

    public bool IsInputGrowing { get; init; }

    /// <summary>True where a source's deadline has come since the last run.</summary>
    public bool HasPassedDeadline { get; init; }

    /// <summary>True where the settings, the plugins or the model in force differ from those of the last run.</summary>
    public bool HasChangedSetup { get; init; }
}

using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>
/// All that is wrong with a pipeline, apart from its runs. Each is worked out from how things stand, so it goes when
/// its cause does.
/// </summary>
internal sealed class PipelineAlerts(Suite suite, Pipeline pipeline, Ledger ledger, DateTime now)
{
    private readonly Registry _registry = new(suite, pipeline, ledger);

    public IEnumerable<Alert> All(PendingChange? pending) =>
        [
            .. OfHold(),
            .. OfDeliveries(),
            .. OfRemade(),
            .. OfUpdate(),
            .. new SourceAlerts(suite, pipeline, ledger).All(),
            .. OfModels(),
            .. OfPending(pending),
            .. pipeline.EachVariable.SelectMany(variable =>
                new ObservationAlerts(suite, pipeline, variable.Name, ledger, now).All()
            ),
            .. OfFiles(),
            .. OfJobs(),
        ];

    private Alert Alert(Cause cause, string name, string text, params string[] subjects) =>
        new(pipeline.Name, cause, name, text) { Subjects = subjects.Length > 0 ? subjects : [""] };

    private IEnumerable<Alert> OfHold()
    {
        if (Hold.Of(ledger, pipeline) is { } hold)
        {
            yield return Alert(Cause.Held, "hold", hold.Describe(), Text.Time(hold.Since));
        }
    }

    private IEnumerable<Alert> OfDeliveries()
    {
        IEnumerable<Delivery> overdue = ledger
            .Outbox.Owed(pipeline.Name)
            .Reverse()
            .Where(owed => DeliveryRules.NeedsAttention(owed, pipeline, now, DateTime.UtcNow));
        foreach (Delivery owed in overdue)
        {
            string cycle = Text.Time(owed.Cycle);
            string what =
                owed.Failures > 0
                    ? $"{owed.Command} failed for {cycle}: {owed.Error}"
                    : $"{owed.Command} has not ended for {cycle}. The daemon or `ppsuite run --cycle due` runs it.";
            string next = DeliveryRules.IsGivenUp(owed, pipeline, now)
                ? "It is no longer tried."
                : "It is tried again.";
            string retrying = owed.Failures > 0 ? $" {next}" : "";
            string cure =
                owed.Command == Delivery.OnSuccess
                    ? $" The products are not delivered; `ppsuite resend --cycle {cycle}` tries now."
                    : "";
            Cause cause = owed.Command == Delivery.OnSuccess ? Cause.Undelivered : Cause.Sending;
            yield return Alert(cause, $"{owed.Command}/{cycle}", what + retrying + cure, $"{owed.Ticket}") with
            {
                Cycle = owed.Cycle,
            };
        }
    }

    private IEnumerable<Alert> OfRemade()
    {
        Run[] made = pipeline.OnSuccess.Count == 0 ? [] : ledger.Made(pipeline.Name, now - pipeline.CatchUp, now);
        if (made.Length == 0)
        {
            yield break;
        }

        Dictionary<DateTime, Delivery> sent = ledger
            .Outbox.Since(pipeline.Name, made[^1].Cycle)
            .ToDictionary(delivery => delivery.Cycle);
        string[] cycles =
        [
            .. made.Where(run => DeliveryRules.IsRemade(run, sent.GetValueOrDefault(run.Cycle)))
                .Select(run => Text.Time(run.Cycle)),
        ];
        if (cycles.Length > 0)
        {
            yield return Alert(
                Cause.Sending,
                "remade",
                $"The products of {Text.Some(cycles)} were made again, and are not those that were delivered. "
                    + $"`ppsuite resend --cycle {cycles[0]}` sends the new ones of "
                    + $"{(cycles.Length > 1 ? "the newest" : "that cycle")}.",
                cycles
            );
        }
    }

    private IEnumerable<Alert> OfUpdate()
    {
        if (pipeline.Update is not null && ledger.LastPublished(pipeline.Name) is { UpdateFailure: { } failure } run)
        {
            yield return Alert(
                Cause.Degraded,
                "update",
                $"{failure} The earlier products still stand.",
                Text.Time(run.Cycle)
            );
        }
    }

    private IEnumerable<Alert> OfModels()
    {
        StoredModel? model = _registry.InForce();
        if (
            model is null
            && !pipeline.IssuesRaw
            && _registry.Standing is [var last, ..]
            && _registry.Misfit(last) is { } misfit
        )
        {
            yield return Alert(
                Cause.Models,
                "model",
                $"Model {last} {misfit}, so it has left service. The raw forecast is issued until "
                    + "`ppsuite models train`, or the daemon, has made a new one.",
                $"{last}"
            );
        }

        if (model is not null && _registry.ManifestOf(model.Id) is null)
        {
            yield return Alert(
                Cause.Models,
                "model",
                $"{_registry.PathOf(model.Id)}, the model in force, is missing or damaged. Run `ppsuite repair`.",
                $"{model.Id}"
            );
        }

        // The files are listed first, because a number is taken before its file is written.
        if (_registry.IdsOfFiles is [.., var newest] && newest > _registry.LastId)
        {
            yield return Alert(
                Cause.Models,
                "ledger",
                $"The ledger does not know {_registry.PathOf(newest)}, so it is older than the models. Run "
                    + "`ppsuite repair`.",
                $"{newest}"
            );
        }
    }

    private IEnumerable<Alert> OfPending(PendingChange? pending)
    {
        if (pending is null)
        {
            yield break;
        }

        string inForce = $"Model {pending.Model.Id} ({pending.Model.Method})";
        StoredModel? loser = _registry.Models.LastOrDefault(model =>
            !model.IsFallback
            && model.Method == pipeline.Method
            && model.Id > pending.Model.Id
            && model.Crps >= model.RivalCrps
        );
        string cure = loser is null
            ? "Run `ppsuite models train`, which also takes what it needs from raw files that are still there."
            : $"Model {loser.Id} lost its trial; `ppsuite models promote {loser.Id}` uses it all the same, "
                + "and `ppsuite models train` tries again.";
        if (pending.Method is { } method)
        {
            yield return Alert(
                Cause.Models,
                "method",
                $"The method {method} is pending: {inForce} is still in force. {cure}",
                method
            );
        }

        if (pending.Lacks.Count > 0)
        {
            yield return Alert(
                Cause.Models,
                "model-lacks",
                $"{inForce} lacks {string.Join(" and ", pending.Lacks)}. {cure}",
                [.. pending.Lacks]
            );
        }
    }

    private IEnumerable<Alert> OfFiles() =>
        new BadFiles(pipeline, ledger)
            .Standing()
            .Select(file => Alert(Cause.Files, $"file/{ledger.Paths.Stored(file.Path)}", file.Problem, file.Problem));

    private IEnumerable<Alert> OfJobs() =>
        ledger
            .Facts(pipeline.Name, FactKinds.Problem)
            .Where(problem => StillMatters(problem.Key))
            .OrderBy(problem => problem.Key, StringComparer.Ordinal)
            .Select(problem => Alert(CauseOf(problem.Key), problem.Key.Replace(' ', '/'), problem.Value));

    private static Cause CauseOf(string subject) =>
        subject switch
        {
            "fetch" or "fill-back" => Cause.Sources,
            "fetch-reports" or "monitor" => Cause.Observations,
            _ => Cause.Models,
        };

    private bool StillMatters(string subject) =>
        subject.Split(' ', 2) switch
        {
            ["fallback", var method] => pipeline.Observations is not null && pipeline.Fallback.Contains(method),
            ["training" or "skill" or "candidate"] => pipeline.Observations is not null && !pipeline.IssuesRaw,
            _ => true,
        };
}

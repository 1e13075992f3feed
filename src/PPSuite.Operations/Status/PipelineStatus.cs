using PPSuite.Engine.Blends;
using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>How a pipeline stands at one moment.</summary>
internal sealed record PipelineStatus(
    Pipeline Pipeline,
    StoredModel? Model,
    TrainingAttempt? Training,
    RollingSkill? Skill
)
{
    /// <summary>Cycles without products are looked for at least this far back.</summary>
    private static readonly TimeSpan ShortestLookBack = TimeSpan.FromDays(7);

    /// <summary>The overdue cycles of the last days that have no products, newest first.</summary>
    public required DateTime[] NotMade { get; init; }

    /// <summary>The latest attempts, newest cycle first. They include overdue cycles that nothing has tried.</summary>
    public required Run[] Runs { get; init; }

    public required Alert[] Alerts { get; init; }

    public required Hold? Hold { get; init; }

    /// <summary>Of the model in force.</summary>
    public required Lazy<BlendWeights[]> Blends { get; init; }

    public required string? PendingMethod { get; init; }

    /// <summary>Those of <see cref="Runs"/>, by cycle. A cycle that had no command to run has none.</summary>
    public required Dictionary<DateTime, Delivery> Deliveries { get; init; }

    public required Shadow[] Shadows { get; init; }

    public required int Undelivered { get; init; }

    /// <summary>Null where there are no observations, or they have not been looked at yet.</summary>
    public required ObservationStatus? Observations { get; init; }

    /// <summary>How far the download of the past is. Null or empty where none is under way.</summary>
    public required string? FillBackProgress { get; init; }

    public static PipelineStatus Of(Suite suite, Pipeline pipeline, Ledger ledger, DateTime now, int most)
    {
        Run AsSeen(Run run) => RunRules.AsSeenAt(run, now, pipeline.IsOverdue(run.Cycle, now), pipeline.TimeLimit);
        DateTime from = now - pipeline.CatchUp;
        Hold? hold = Hold.Of(ledger, pipeline);
        Run[] recent = [.. ledger.Between(pipeline.Name, from, now).Select(AsSeen)];
        Run[] untried =
        [
            .. new Agenda(suite, pipeline, ledger)
                .Overdue(now)
                .Except(recent.Select(run => run.Cycle))
                .Select(cycle => Untried(pipeline, cycle, now, hold)),
        ];
        Run[] shown =
        [
            .. ledger
                .Newest(pipeline.Name, most, now)
                .Select(AsSeen)
                .Concat(untried)
                .OrderByDescending(run => run.Cycle)
                .Take(most),
        ];

        // An old cycle counts too, if it was reprocessed lately.
        IEnumerable<Alert> troubles = recent
            .Concat(untried)
            .Concat(ledger.Troubled(pipeline.Name, from, now))
            .DistinctBy(run => run.Cycle)
            .Where(RunRules.NeedsAttention)
            .OrderByDescending(run => run.Cycle)
            .Select(AlertOf);
        var registry = new Registry(suite, pipeline, ledger);
        PendingChange? pending = PendingChange.Of(suite, pipeline, ledger);
        Alert[] alerts =
        [
            .. troubles
                .Concat(new PipelineAlerts(suite, pipeline, ledger, now).All(pending))
                .Select(alert => alert with { Text = Cures.Completed(alert.Text, suite, pipeline.Name) }),
        ];
        return new(pipeline, registry.InForce(), registry.LastTraining, RollingSkill.Of(ledger, pipeline))
        {
            Runs = shown,
            Alerts = new Acknowledgements(ledger).Mark(pipeline.Name, alerts),
            Hold = hold,
            FillBackProgress = ledger.Fact(pipeline.Name, FillBack.Progress),
            Shadows = Shadow.All(ledger, pipeline),
            Blends = new(() => BlendsOf(registry)),
            NotMade =
            [
                .. WithoutProducts(suite, pipeline, ledger, now)
                    .Union(untried.Select(run => run.Cycle))
                    .OrderDescending(),
            ],
            PendingMethod = pending?.Method,
            Deliveries = ledger
                .Outbox.Since(pipeline.Name, shown.LastOrDefault()?.Cycle ?? now)
                .ToDictionary(delivery => delivery.Cycle),
            Undelivered =
                pipeline.OnSuccess.Count == 0
                    ? 0
                    : ledger.Outbox.Owed(pipeline.Name).Count(owed => owed.Command == Delivery.OnSuccess),
            Observations = ObservationStatus.Of(pipeline, ledger, now),
        };
    }

    public string? DeliveryOf(Run run) => Deliveries.GetValueOrDefault(run.Cycle)?.StateName;

    public bool IsRemade(Run run) => DeliveryRules.IsRemade(run, Deliveries.GetValueOrDefault(run.Cycle));

    public string DescribeDelivery()
    {
        List<string> sentences = [];
        if (Undelivered > 0)
        {
            sentences.Add($"Not delivered: {Text.Count(Undelivered, "cycle")}.");
        }

        if (NotMade.Length > 0)
        {
            sentences.Add($"Not made, and so not delivered: {Text.Some(NotMade.Select(Text.Time), 4)}.");
        }

        if (Pipeline.OnSuccess.Count == 0)
        {
            sentences.Add("It has no on_success, so its products are only written.");
        }

        return sentences.Count > 0 ? string.Join(' ', sentences) : "Nothing waits to be delivered.";
    }

    /// <summary>What is worth knowing and needs no attention, a sentence each.</summary>
    public IEnumerable<string> Remarks()
    {
        if (!string.IsNullOrEmpty(FillBackProgress))
        {
            yield return FillBackProgress;
        }

        if (Training is { } training)
        {
            yield return $"Last training, {Text.Time(training.At)}: {training.Message}";
        }

        foreach (Shadow shadow in Shadows)
        {
            yield return $"Shadow model {shadow.Model}: {shadow.Describe()}.";
        }

        if (Observations is { } observations)
        {
            yield return observations.Describe();
        }

        if (Pipeline.OnSuccess.Count > 0)
        {
            yield return DescribeDelivery();
        }

        if (Array.Find(Runs, run => run.HasProducts) is { } latest && latest.Marks.HasFlag(Marks.Extrapolated))
        {
            yield return $"Latest product, {Text.Time(latest.Cycle)}: {latest.Message}";
        }

        foreach (Run run in Runs.Where(run => run.Refusal is not null))
        {
            yield return $"The products of {Text.Time(run.Cycle)} stand, and files that came later are not "
                + $"used. {run.Refusal}";
        }
    }

    private static BlendWeights[] BlendsOf(Registry registry)
    {
        if (registry.InForce() is not { } model || registry.ManifestOf(model.Id)?.Sources is null)
        {
            return [];
        }

        try
        {
            return BlendWeights.Of(ModelFile.Load(registry.PathOf(model.Id)));
        }
        catch (InputException)
        {
            // The run that needs it says so.
            return [];
        }
    }

    private static IEnumerable<DateTime> WithoutProducts(Suite suite, Pipeline pipeline, Ledger ledger, DateTime now)
    {
        if (ledger.FirstCycle(pipeline.Name) is not { } first)
        {
            return [];
        }

        DateTime from = now - (pipeline.CatchUp > ShortestLookBack ? pipeline.CatchUp : ShortestLookBack);
        var record = new IssuedRecord(suite, pipeline);
        return pipeline
            .Between(from, now)
            .Where(cycle => cycle >= first && pipeline.IsOverdue(cycle, now) && !File.Exists(record.PathOf(cycle)))
            .Except(ledger.Made(pipeline.Name, from, now).Select(run => run.Cycle));
    }

    private static Alert AlertOf(Run run)
    {
        string cycle = Text.Time(run.Cycle);
        string cure = run.State switch
        {
            RunState.Late => $" Once its input is whole, the daemon or `ppsuite run --cycle {cycle}` makes it.",
            RunState.Failed or RunState.Fallback => $" Mend the cause, and run `ppsuite run --cycle {cycle}`.",
            _ => "",
        };
        Cause cause = run.HasProducts ? Cause.Degraded : Cause.NotMade;
        return new(run.Pipeline, cause, cycle, $"{cycle} {run.StateName}. {run.Message}{cure}")
        {
            Subjects = [run.StateName],
            Cycle = run.Cycle,
        };
    }

    private static Run Untried(Pipeline pipeline, DateTime cycle, DateTime now, Hold? hold)
    {
        string whyNot = hold is null ? "Is the daemon running?" : "The pipeline is on hold.";
        return new(pipeline.Name, cycle, Attempt: 0, RunState.Late, now)
        {
            Message =
                pipeline.Inputs(cycle).Length > 0
                    ? $"Its input is there, and nothing has run it. {whyNot}"
                    : pipeline.First.NoFileMatches(cycle),
        };
    }
}

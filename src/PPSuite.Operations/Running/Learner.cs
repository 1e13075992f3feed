using PPSuite.Engine.Models.Auto;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// Decides when a pipeline trains, and sees the jobs through. Each method trains in a process of its own.
/// </summary>
internal sealed class Learner(Suite suite, Pipeline pipeline, Ledger ledger, CancellationToken cancellation)
{
    // A failed training is tried again about daily, and not at each of a day's cycles.
    private static readonly TimeSpan AfterFailure = TimeSpan.FromHours(20);

    private static readonly TimeSpan AfterFirstKill = TimeSpan.FromMinutes(30);

    private readonly Registry _registry = new(suite, pipeline, ledger);

    public Action<string>? OnLog { get; init; }

    /// <summary>Hears of downloads, in place of <see cref="OnLog"/>.</summary>
    public Action<string>? OnFetch { get; init; }

    /// <summary>
    /// Silence is noticed by the monitor, so it looks at least twice within the silence that is allowed.
    /// </summary>
    private TimeSpan PauseAfterUpdate => (pipeline.Observations?.MaxAge ?? ObservationInput.UsualMaxAge) / 2;

    private DateTime? NewestCycle => new ForecastArchive(suite, pipeline).Cycles is [.., var newest] ? newest : null;

    /// <summary>
    /// On schedule, also where that fell in a downtime; and without waiting for it while there is no model of the kind
    /// that the pipeline asks for.
    /// </summary>
    public bool IsDue(DateTime now, SurveyedPlugin[] plugins)
    {
        if (pipeline.Observations is null || NewestCycle is not { } newest)
        {
            return false;
        }

        bool isPending = PendingChange.Of(suite, pipeline, ledger) is not null;
        if (_registry.LastTraining is not { } last)
        {
            // A model that was promoted by hand is kept until the schedule comes round.
            return _registry.InForce() is null || isPending || HasFiredSince(_registry.Promotions[^1].At, now);
        }

        if (HasFiredSince(last.At, now))
        {
            return true;
        }

        if (last.Kills > 0 && now - last.At >= RunRules.BackOff(AfterFirstKill, last.Kills))
        {
            return true;
        }

        // After a rollback to no model at all, the next one waits for the schedule.
        bool hasHadModel = _registry.Promotions.Any(promotion =>
            promotion.Model is { } id && _registry.Misfit(id) is null
        );
        bool wantsModel = !hasHadModel || isPending || last.State == TrainingState.Failed;
        bool hasChangedSetup = last.Circumstances != new Setup(suite, pipeline, plugins).Circumstances();

        // Where training does not promote, its candidate is on its way, or waits for a person.
        bool hasCandidate = last.State == TrainingState.Kept && pipeline.Training.Promote != PromotionPolicy.Auto;
        bool mayTryAgain = !hasCandidate && (last.State == TrainingState.TooEarly || now - last.At >= AfterFailure);
        return wantsModel && (hasChangedSetup || (newest != last.NewestCycle && mayTryAgain));
    }

    /// <summary>Downloads what `fill_back` still lacks, and trains.</summary>
    /// <param name="plugins">Those that may be used.</param>
    /// <param name="claim">The right to train.</param>
    /// <param name="onEarlyModel">
    /// Where it is given and no model is in force, earlier ones are trained while the past is still coming. It hears of
    /// each.
    /// </param>
    public TrainingAttempt Train(SurveyedPlugin[] plugins, Claim claim, Action<TrainingAttempt>? onEarlyModel = null)
    {
        var fillBack = new FillBack(suite, pipeline, ledger, new LineReporter(OnFetch ?? OnLog), cancellation);
        if (onEarlyModel is not null && _registry.InForce() is null)
        {
            foreach (TimeSpan reach in fillBack.EarlyStages())
            {
                fillBack.Fetch(ledger.Now, reach);
                onEarlyModel(TrainOnArchive(plugins, claim));
            }
        }

        fillBack.Fetch(ledger.Now);
        return TrainOnArchive(plugins, claim);
    }

    /// <summary>
    /// Takes in late observations, checks them, scores what was issued and runs the shadows, where anything is new.
    /// </summary>
    public void Monitor(DateTime now)
    {
        if (NewestCycle is not { } newest)
        {
            return;
        }

        // Scoring a month again for each update would cost more than the updates do.
        Run? last = ledger.LastPublished(pipeline.Name);
        DateTime? made = last?.Issue is { } issue
            ? issue.AddTicks(-(issue.Ticks % PauseAfterUpdate.Ticks))
            : last?.Ended;
        string seen =
            $"{made:O} {newest:O} {now:yyyyMMdd} {Digests.Of(suite.Source)}"
            + string.Concat(Shadow.All(ledger, pipeline).Select(shadow => $" {shadow.Model}"));
        var observations = new ObservationArchive(suite, pipeline, ledger);
        bool isUnchanged =
            ledger.Fact(pipeline.Name, FactKinds.Monitored) == seen
            && observations.Changed(now - RollingSkill.Period, now).Length == 0;
        if (isUnchanged)
        {
            return;
        }

        using Claim? claim = ledger.TryClaim(pipeline.Name, "monitor");
        if (claim is null)
        {
            return;
        }

        JobResult result = JobProcess
            .Run(JobOrder.For(JobKind.Monitor, suite, pipeline), pipeline.TimeLimit, cancellation, OnLog)
            .Result;
        claim.Confirm();
        ledger.SetProblem(
            pipeline.Name,
            "monitor",
            result.State == JobState.Done ? null : $"Observations could not be archived or scored: {result.Message}"
        );
        Array.ForEach(Shadow.All(ledger, pipeline), RunShadow);
        ledger.Set(pipeline.Name, FactKinds.Monitored, "", seen);
    }

    private static TrainingState StateOf(JobResult result) =>
        result.State switch
        {
            JobState.TooEarly => TrainingState.TooEarly,
            JobState.Done => result.IsPromoted ? TrainingState.Promoted : TrainingState.Kept,
            _ => TrainingState.Failed,
        };

    private TrainingAttempt TrainOnArchive(SurveyedPlugin[] plugins, Claim claim)
    {
        DateTime began = ledger.Now;
        DateTime? newest = NewestCycle;
        JobResult result = RunTraining(JobKind.Train, pipeline.Method, plugins);
        claim.Confirm();
        TrainingState state = StateOf(result);
        if (state != TrainingState.TooEarly)
        {
            TrainFallbacks(plugins);
        }

        ledger.SetProblem(
            pipeline.Name,
            "training",
            state == TrainingState.Failed ? $"Training {pipeline.Method} failed: {result.Message}" : null
        );
        string message =
            state == TrainingState.TooEarly ? $"It is too early: {result.Lack ?? result.Message}" : result.Message;
        var attempt = new TrainingAttempt(
            began,
            state,
            message,
            new Setup(suite, pipeline, plugins).Circumstances(),
            newest
        )
        {
            Kills = result.WasKilled ? (_registry.LastTraining?.Kills ?? 0) + 1 : 0,
        };
        _registry.LastTraining = attempt;
        new Retention(suite, pipeline, ledger).Apply(ledger.Now);
        return attempt;
    }

    private bool HasFiredSince(DateTime then, DateTime now) =>
        Clock.IsAhead(then, now.AddDays(1)) || pipeline.Training.Schedule.NextAfter(then) <= now;

    private void RunShadow(Shadow shadow)
    {
        JobOrder order = JobOrder.For(JobKind.Shadow, suite, pipeline) with
        {
            Model = shadow.Model,
            Plugins = PluginSurvey.Of(suite.Plugins, ledger, cancellation).Usable(),
        };
        JobResult result = JobProcess.Run(order, pipeline.TimeLimit, cancellation, OnLog).Result;
        string problem =
            $"The shadow model {shadow.Model} failed: {result.Message} "
            + $"`ppsuite models shadow {shadow.Model} --stop` ends it.";
        ledger.SetProblem(pipeline.Name, $"shadow {shadow.Model}", result.State == JobState.Done ? null : problem);
    }

    private void TrainFallbacks(SurveyedPlugin[] plugins)
    {
        foreach (string method in pipeline.Fallback.Where(method => method != "raw"))
        {
            JobResult result = RunTraining(JobKind.TrainFallback, method, plugins);
            OnLog?.Invoke(result.Message);
            ledger.SetProblem(
                pipeline.Name,
                $"fallback {method}",
                result.State == JobState.Failed ? $"Training the fallback {method} failed: {result.Message}" : null
            );
        }
    }

    private JobResult RunTraining(JobKind kind, string method, SurveyedPlugin[] plugins)
    {
        JobOrder order = JobOrder.For(kind, suite, pipeline) with { Method = method, Plugins = plugins.Usable() };
        return JobProcess.Run(order, pipeline.Training.TimeLimit, cancellation, OnLog).Result;
    }
}

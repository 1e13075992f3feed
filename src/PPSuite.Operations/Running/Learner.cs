namespace PPSuite.Operations;

/// <summary>Decides when a pipeline trains, and sees the jobs through. Each method trains in a process of its own.</summary>
internal sealed class Learner(Suite suite, Pipeline pipeline, Ledger ledger, CancellationToken cancellation)
{
    private readonly Registry _registry = new(suite, pipeline, ledger);

    public Action<string>? OnLog { get; init; }

    private DateTime? NewestCycle => new ForecastArchive(suite, pipeline).Cycles is [.., var newest] ? newest : null;

    /// <summary>On schedule, also where that fell in a downtime; and without waiting for it while there is no model of the pipeline's method.</summary>
    public bool IsDue(DateTime now, SurveyedPlugin[] plugins)
    {
        if (pipeline.Observations is null || NewestCycle is not { } newest)
        {
            return false;
        }

        if (_registry.LastTraining is not { } last)
        {
            return _registry.InForce() is null || _registry.Promotions[^1].At is var promoted && pipeline.Training.Schedule.GetNextValidTimeAfter(promoted) <= now;
        }

        bool isWanting = _registry.Promotions.Length == 0 || last.State == TrainingState.Failed, hasChanged = last.Circumstances != CycleRunner.Circumstances(suite, pipeline, plugins);
        return pipeline.Training.Schedule.GetNextValidTimeAfter(last.At) <= now || (hasChanged && (isWanting || _registry.InForce()?.Method != pipeline.Method))
            || (isWanting && newest != last.NewestCycle && (last.State == TrainingState.TooEarly || now - last.At >= TimeSpan.FromHours(20)));
    }

    /// <summary>The caller holds the claim to train.</summary>
    public TrainingAttempt Train(SurveyedPlugin[] plugins)
    {
        (DateTime began, DateTime? newest) = (Clock.Now, NewestCycle);
        JobResult Run(JobKind kind, string method) =>
            JobProcess.Run(JobOrder.For(kind, suite, pipeline) with { Method = method, Plugins = plugins.Usable() }, pipeline.Training.TimeLimit, cancellation, OnLog).Result;
        JobResult result = Run(JobKind.Train, pipeline.Method);
        foreach (string method in pipeline.Fallback.Where(method => method != "raw" && result.State != JobState.TooEarly))
        {
            JobResult fallback = Run(JobKind.TrainFallback, method);
            OnLog?.Invoke(fallback.Message);
            ledger.SetProblem(pipeline.Name, $"fallback {method}", fallback.State == JobState.Failed ? $"Training the fallback {method} failed: {fallback.Message}" : null);
        }

        TrainingState state = result.State switch { JobState.TooEarly => TrainingState.TooEarly, JobState.Done => result.IsPromoted ? TrainingState.Promoted : TrainingState.Kept, _ => TrainingState.Failed };
        ledger.SetProblem(pipeline.Name, "training", state == TrainingState.Failed ? $"Training {pipeline.Method} failed: {result.Message}" : null);
        TrainingAttempt attempt = _registry.LastTraining = new(began, state, state == TrainingState.TooEarly ? $"It is too early: {result.Message.Split(" Give a longer")[0]}" : result.Message, CycleRunner.Circumstances(suite, pipeline, plugins), newest);
        new Retention(suite, pipeline, ledger).Apply(Clock.Now);
        return attempt;
    }

    /// <summary>Takes in late observations and scores what was issued, where either is new.</summary>
    public void Monitor(DateTime now)
    {
        string seen = $"{ledger.Newest(pipeline.Name, 3).FirstOrDefault(run => run.HasProducts)?.Ended:O} {NewestCycle:O}";
        if (NewestCycle is not null && (ledger.Fact(pipeline.Name, "monitored") != seen || new ObservationArchive(suite, pipeline, ledger).Changed(now - MonitorJob.Period, now).Length > 0))
        {
            JobResult result = JobProcess.Run(JobOrder.For(JobKind.Monitor, suite, pipeline), pipeline.TimeLimit, cancellation, OnLog).Result;
            ledger.SetProblem(pipeline.Name, "monitor", result.State == JobState.Done ? null : $"Observations could not be archived or scored: {result.Message}");
            ledger.Set(pipeline.Name, "monitored", "", seen);
        }
    }
}

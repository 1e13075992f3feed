using System.Collections.Concurrent;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;
using Serilog;
using Serilog.Events;

namespace PPSuite.Operations.Scheduling;

/// <summary>
/// What the daemon does for a pipeline when its schedule fires. No failure leaves here, so the next firing always
/// comes.
/// </summary>
internal sealed class ScheduledTasks(
    SuiteWatcher watcher,
    Ledger ledger,
    ILogger log,
    RepeatFilter repeats,
    CancellationToken stopping
)
{
    private readonly ConcurrentDictionary<string, Courier> _couriers = new();
    private readonly ConcurrentDictionary<string, DateTime> _retainedOn = new();

    public void Publish(string name) => Guard(name, "products", PublishDue);

    public void Learn(string name) => Guard(name, "training", LearnIfFree);

    /// <summary>False on a day that a pipeline's schedule rules out, and Quartz's form of it cannot.</summary>
    public bool IsScheduled(string name, DateTime time) => watcher.Suite.Find(name)?.Schedule.Allows(time) ?? true;

    /// <summary>Waits for the commands that are running, which end at once when the daemon is stopping.</summary>
    public void Finish()
    {
        foreach (Courier courier in _couriers.Values)
        {
            courier.Finish();
        }
    }

    private static LogEventLevel LevelOf(RunState state) =>
        state switch
        {
            RunState.Done or RunState.Waiting => LogEventLevel.Information,
            RunState.Failed => LogEventLevel.Error,
            _ => LogEventLevel.Warning,
        };

    /// <summary>
    /// The agenda is asked again after each cycle, so a new one goes before the rest of a backlog. It is delivered
    /// after them.
    /// </summary>
    private void PublishDue(Suite suite, Pipeline pipeline)
    {
        var runner = new CycleRunner(suite, pipeline, ledger, stopping);
        var agenda = new Agenda(suite, pipeline, ledger);
        Courier courier = _couriers.GetOrAdd(pipeline.Name, NewCourier);
        HashSet<DateTime> tried = [];

        // What a download in trouble still brings is seen when the schedule next fires.
        var feeder = new Feeder(suite, pipeline, ledger, new LineReporter(FetchLog(pipeline)), stopping);
        Downloads downloads = feeder.FetchRecent(ledger.Now);
        downloads.AwaitCalm();
        if (downloads.HaveEnded)
        {
            downloads.AwaitEnd();
        }

        while (watcher.Suite == suite)
        {
            SurveyedPlugin[] plugins = runner.Plugins();
            LogPlugins(plugins);
            DateTime[] due = [.. agenda.Due(ledger.Now, plugins).Except(tried)];
            DateTime? oldest = agenda.OldestToCome(due);
            courier.SendDue(suite, pipeline, owed => owed.Command == Delivery.OnFailure || !(owed.Cycle > oldest));
            if (due is not [var cycle, ..])
            {
                Update(runner, courier, suite, pipeline);
                return;
            }

            tried.Add(cycle);
            using Claim? claim = ledger.TryClaim(pipeline.Name, Text.Time(cycle));

            // Another process may have seen to it since the agenda was read.
            if (claim is null || !agenda.Due(ledger.Now, runner.Plugins()).Contains(cycle))
            {
                continue;
            }

            if (ledger.Latest(pipeline.Name, cycle) is { IsAnnounced: false } unannounced)
            {
                runner.Announce(unannounced, claim);
            }
            else
            {
                LogRun(runner.Run(cycle, claim));
            }
        }
    }

    private Action<string> FetchLog(Pipeline pipeline) =>
        line => log.Information("{Pipeline} fetch: {Detail}", pipeline.Name, Text.Printable(line));

    private void Update(CycleRunner runner, Courier courier, Suite suite, Pipeline pipeline)
    {
        if (runner.UpdateIfDue() is { } run)
        {
            LogEventLevel level = run.UpdateFailure is null ? LogEventLevel.Information : LogEventLevel.Error;
            string detail = Text.Printable(run.UpdateFailure ?? $"updated as of {Text.Time(run.Issue!.Value)}");
            log.Write(level, "{Pipeline} {Cycle}: {Detail}", run.Pipeline, Text.Time(run.Cycle), detail);
            courier.SendDue(suite, pipeline);
        }
    }

    /// <summary>It gives way to a backlog of products, so that a first model learns from all of it.</summary>
    private void LearnIfFree(Suite suite, Pipeline pipeline)
    {
        SurveyedPlugin[] plugins = PluginSurvey.Of(suite.Plugins, ledger, stopping);
        DateTime now = ledger.Now;
        bool hasBacklog = new Agenda(suite, pipeline, ledger)
            .Due(now, plugins)
            .Any(cycle => ledger.Latest(pipeline.Name, cycle) is null or { State: RunState.Running });
        using Claim? claim = ledger.TryClaim(pipeline.Name, "training");
        if (claim is null)
        {
            return;
        }

        var learner = new Learner(suite, pipeline, ledger, stopping) { OnFetch = FetchLog(pipeline) };
        var fillBack = new FillBack(suite, pipeline, ledger, new LineReporter(FetchLog(pipeline)), stopping);
        bool isHeld = Hold.Of(ledger, pipeline) is not null;

        // With no model in force, training fetches the past itself, in stages.
        bool hasModel = new Registry(suite, pipeline, ledger).InForce() is not null;
        bool hasMorePast = !isHeld && hasModel && fillBack.Mend(now);
        if (hasBacklog && !hasMorePast)
        {
            return;
        }

        if (!isHeld && (hasMorePast || learner.IsDue(now, plugins) || fillBack.Mend(now)))
        {
            void Log(TrainingAttempt attempt) => LogTraining(pipeline, attempt);
            Log(learner.Train(plugins, claim, onEarlyModel: Log));
        }

        learner.Monitor(now);
        if (_retainedOn.GetValueOrDefault(pipeline.Name) != now.Date)
        {
            _retainedOn[pipeline.Name] = now.Date;
            new Retention(suite, pipeline, ledger).Apply(now);
        }
    }

    private void LogTraining(Pipeline pipeline, TrainingAttempt attempt)
    {
        LogEventLevel level = attempt.State == TrainingState.Failed ? LogEventLevel.Error : LogEventLevel.Information;
        log.Write(level, "{Pipeline} training: {Detail}", pipeline.Name, Text.Printable(attempt.Message));
    }

    private void LogRun(Run run)
    {
        if (repeats.Take($"{run.Pipeline} {run.Cycle:O}", $"{run.Attempt} {run.State} {run.Message}"))
        {
            log.Write(
                LevelOf(run.State),
                "{Pipeline} {Cycle} {State}: {Method} {Detail}",
                run.Pipeline,
                Text.Time(run.Cycle),
                run.StateName,
                run.Method ?? "",
                Text.Printable(run.Message)
            );
        }
    }

    private void LogPlugins(SurveyedPlugin[] plugins)
    {
        foreach (SurveyedPlugin plugin in plugins)
        {
            if (repeats.Take(plugin.Path, $"{plugin.Stamp} {plugin.Problem}"))
            {
                LogEventLevel level = plugin.Problem is null ? LogEventLevel.Information : LogEventLevel.Warning;
                string detail = plugin.Problem ?? $"offers {Text.Some(plugin.Names())}";
                log.Write(level, "Plugin {Path}: {Detail}", plugin.Path, Text.Printable(detail));
            }
        }
    }

    private Courier NewCourier(string name) =>
        new(ledger, stopping) { OnTried = LogDelivery, OnError = error => repeats.Fail($"{name} commands", error) };

    private void LogDelivery(Delivery delivery, string said)
    {
        bool succeeded = delivery.State == DeliveryState.Delivered;
        log.Write(
            succeeded ? LogEventLevel.Information : LogEventLevel.Error,
            "{Pipeline} {Cycle} {Command} {Outcome}: {Detail}",
            delivery.Pipeline,
            Text.Time(delivery.Cycle),
            delivery.Command,
            succeeded ? "ran" : "failed",
            Text.Printable(succeeded ? said.Trim() : delivery.Error)
        );
    }

    private void Guard(string name, string duty, Action<Suite, Pipeline> work)
    {
        string subject = $"{name} {duty}";
        Suite suite = watcher.Suite;
        if (suite.Find(name) is not { } pipeline)
        {
            return;
        }

        try
        {
            ledger.RequireWhole();
            work(suite, pipeline);
            repeats.Forget(subject);
        }
        catch (Exception error)
        {
            if (!stopping.IsCancellationRequested)
            {
                repeats.Fail(subject, error);
            }
        }
    }
}

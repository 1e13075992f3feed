using System.Collections.Concurrent;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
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
internal sealed class Duties(SuiteWatcher watcher, Ledger ledger, ILogger log, CancellationToken stopping)
{
    private const int MostSubjectsRemembered = 10_000;

    private readonly ConcurrentDictionary<string, string> _lastWords = new();
    private readonly ConcurrentDictionary<string, DateTime> _retainedOn = new();

    public void Publish(string name) => Guard(name, "products", PublishDue);

    public void Learn(string name) => Guard(name, "training", LearnIfFree);

    private static LogEventLevel LevelOf(RunState state) =>
        state switch
        {
            RunState.Done or RunState.Waiting => LogEventLevel.Information,
            RunState.Failed => LogEventLevel.Error,
            _ => LogEventLevel.Warning,
        };

    /// <summary>The agenda is asked again after each cycle, so a new one goes before the rest of a backlog.</summary>
    private void PublishDue(Suite suite, Pipeline pipeline)
    {
        var runner = new CycleRunner(suite, pipeline, ledger, stopping);
        var agenda = new Agenda(suite, pipeline, ledger);
        HashSet<DateTime> tried = [];
        while (watcher.Suite == suite)
        {
            SurveyedPlugin[] plugins = runner.Plugins();
            LogPlugins(plugins);
            DateTime[] next = [.. agenda.Due(Clock.Now, plugins).Except(tried).Take(1)];
            if (next is not [var cycle])
            {
                return;
            }

            tried.Add(cycle);
            using Claim? claim = ledger.TryClaim(pipeline.Name, Text.Time(cycle));

            // Another process may have seen to it since the agenda was read.
            if (claim is null || !agenda.Due(Clock.Now, runner.Plugins()).Contains(cycle))
            {
                continue;
            }

            if (ledger.Latest(pipeline.Name, cycle) is { IsAnnounced: false } unannounced)
            {
                runner.Announce(unannounced);
            }
            else
            {
                LogRun(runner.Run(cycle, claim));
            }
        }
    }

    /// <summary>It gives way to a backlog of products, so that a first model learns from all of it.</summary>
    private void LearnIfFree(Suite suite, Pipeline pipeline)
    {
        SurveyedPlugin[] plugins = PluginSurvey.Of(suite.Plugins, ledger, stopping);
        DateTime now = Clock.Now;
        bool hasBacklog = new Agenda(suite, pipeline, ledger)
            .Due(now, plugins)
            .Any(cycle => ledger.Latest(pipeline.Name, cycle) is null or { State: RunState.Running });
        if (hasBacklog)
        {
            return;
        }

        using Claim? claim = ledger.TryClaim(pipeline.Name, "training");
        if (claim is null)
        {
            return;
        }

        var learner = new Learner(suite, pipeline, ledger, stopping);
        if (learner.IsDue(now, plugins))
        {
            TrainingAttempt attempt = learner.Train(plugins);
            LogEventLevel level =
                attempt.State == TrainingState.Failed ? LogEventLevel.Error : LogEventLevel.Information;
            log.Write(level, "{Pipeline} training: {Detail}", pipeline.Name, Text.Printable(attempt.Message));
        }

        learner.Monitor(now);
        if (_retainedOn.GetValueOrDefault(pipeline.Name) != now.Date)
        {
            _retainedOn[pipeline.Name] = now.Date;
            new Retention(suite, pipeline, ledger).Apply(now);
        }
    }

    private void LogRun(Run run)
    {
        if (TakeIfNews($"{run.Pipeline} {run.Cycle:O}", $"{run.Attempt} {run.State} {run.Message}"))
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
            if (TakeIfNews(plugin.Path, $"{plugin.Stamp} {plugin.Problem}"))
            {
                LogEventLevel level = plugin.Problem is null ? LogEventLevel.Information : LogEventLevel.Warning;
                string detail = plugin.Problem ?? $"offers {Text.Some(plugin.Methods.Select(method => method.Name))}";
                log.Write(level, "Plugin {Path}: {Detail}", plugin.Path, Text.Printable(detail));
            }
        }
    }

    /// <summary>
    /// Remembers the words, and says whether they differ from the last. So what is the same at every firing is logged
    /// once.
    /// </summary>
    private bool TakeIfNews(string subject, string words)
    {
        if (_lastWords.Count > MostSubjectsRemembered)
        {
            _lastWords.Clear();
        }

        bool isNews = _lastWords.GetValueOrDefault(subject) != words;
        _lastWords[subject] = words;
        return isNews;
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
            work(suite, pipeline);
            _lastWords.TryRemove(subject, out _);
        }
        catch (Exception error)
        {
            if (!stopping.IsCancellationRequested && TakeIfNews(subject, error.Message))
            {
                log.Error("{Pipeline} {Duty}: {Detail}", name, duty, Text.Printable(Errors.Unwrap(error).Message));
            }
        }
    }
}

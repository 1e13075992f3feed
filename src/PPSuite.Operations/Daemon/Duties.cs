using System.Collections.Concurrent;
using Serilog;
using Serilog.Events;

namespace PPSuite.Operations;

/// <summary>What the daemon does for a pipeline when its schedule fires. No failure leaves here, so the next firing always comes.</summary>
internal sealed class Duties(SuiteWatcher watcher, Ledger ledger, ILogger log, CancellationToken stopping)
{
    private readonly ConcurrentDictionary<string, string> _lastWords = new();
    private readonly ConcurrentDictionary<string, DateTime> _retained = new();

    /// <summary>The agenda is asked again after each cycle, so a new one goes before the rest of a backlog.</summary>
    public void Publish(string name) => Guard(name, "products", (suite, pipeline) =>
    {
        var runner = new CycleRunner(suite, pipeline, ledger, stopping);
        (Agenda agenda, HashSet<DateTime> tried) = (new(suite, pipeline, ledger), []);
        while (watcher.Suite == suite && agenda.Due(Clock.Now, Plugins(runner)).FirstOrDefault(tried.Add) is { Ticks: > 0 } cycle)
        {
            using Claim? claim = ledger.TryClaim(name, Text.Time(cycle));
            // Another process may have seen to it since the agenda was read.
            if (claim is null || !agenda.Due(Clock.Now, runner.Plugins()).Contains(cycle))
            {
                continue;
            }

            if (ledger.Latest(name, cycle) is { IsAnnounced: false } unannounced)
            {
                runner.Announce(unannounced);
                continue;
            }

            Run run = runner.Run(cycle, claim);
            LogEventLevel level = run.State switch { RunState.Done or RunState.Waiting => LogEventLevel.Information, RunState.Failed => LogEventLevel.Error, _ => LogEventLevel.Warning };
            if (IsNews($"{name} {cycle:O}", $"{run.Attempt} {run.State} {run.Message}"))
            {
                log.Write(level, "{Pipeline} {Cycle} {State}: {Method} {Detail}", name, Text.Time(cycle), run.StateName, run.Method ?? "", Text.Printable(run.Message));
            }
        }
    });

    /// <summary>It gives way to a backlog of products, so that a first model learns from all of it.</summary>
    public void Learn(string name) => Guard(name, "training", (suite, pipeline) =>
    {
        (Learner learner, SurveyedPlugin[] plugins, DateTime now) = (new(suite, pipeline, ledger, stopping), PluginSurvey.Of(suite.Plugins, ledger, stopping), Clock.Now);
        using Claim? claim = new Agenda(suite, pipeline, ledger).Due(now, plugins).Any(cycle => ledger.Latest(name, cycle) is null or { State: RunState.Running }) ? null : ledger.TryClaim(name, "training");
        if (claim is null)
        {
            return;
        }

        if (learner.IsDue(now, plugins))
        {
            TrainingAttempt attempt = learner.Train(plugins);
            log.Write(attempt.State == TrainingState.Failed ? LogEventLevel.Error : LogEventLevel.Information, "{Pipeline} training: {Detail}", name, Text.Printable(attempt.Message));
        }

        learner.Monitor(now);
        if (_retained.GetValueOrDefault(name) != (_retained[name] = now.Date))
        {
            new Retention(suite, pipeline, ledger).Apply(now);
        }
    });

    private SurveyedPlugin[] Plugins(CycleRunner runner)
    {
        SurveyedPlugin[] plugins = runner.Plugins();
        foreach (SurveyedPlugin plugin in plugins.Where(plugin => IsNews(plugin.Path, $"{plugin.Stamp} {plugin.Problem}")))
        {
            log.Write(plugin.Problem is null ? LogEventLevel.Information : LogEventLevel.Warning, "Plugin {Path}: {Detail}", plugin.Path, Text.Printable(plugin.Problem ?? $"offers {Text.Some(plugin.Methods.Select(method => method.Name))}"));
        }

        return plugins;
    }

    /// <summary>What is the same at every firing is logged once.</summary>
    private bool IsNews(string subject, string words)
    {
        if (_lastWords.Count > 10_000)
        {
            _lastWords.Clear();
        }

        return _lastWords.GetValueOrDefault(subject) != (_lastWords[subject] = words);
    }

    private void Guard(string name, string duty, Action<Suite, Pipeline> work)
    {
        try
        {
            if (watcher.Suite is var suite && suite.Pipelines.FirstOrDefault(pipeline => pipeline.Name == name) is { } pipeline)
            {
                work(suite, pipeline);
                IsNews($"{name} {duty}", "");
            }
        }
        catch (Exception error)
        {
            if (!stopping.IsCancellationRequested && IsNews($"{name} {duty}", error.Message))
            {
                log.Error("{Pipeline} {Duty}: {Detail}", name, duty, Text.Printable(Errors.Unwrap(error).Message));
            }
        }
    }
}

using System.Diagnostics;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// Sees one cycle through: its jobs, the ledger's record and the user's command. It runs no plugin's code itself.
/// </summary>
internal sealed class CycleRunner(Suite suite, Pipeline pipeline, Ledger ledger, CancellationToken cancellation)
{
    private const int LogInProblem = 300;

    private readonly Registry _registry = new(suite, pipeline, ledger);
    private readonly ForecastArchive _archive = new(suite, pipeline);

    /// <summary>A reprocessed cycle runs no command, and leaves no record of input that is missing.</summary>
    public bool IsReprocessing { get; init; }

    public bool UsesModelOfTheTime { get; init; }

    public Action<string>? OnLog { get; init; }

    public SurveyedPlugin[] Plugins() => PluginSurvey.Of(suite.Plugins, ledger, cancellation);

    public StoredModel? ModelFor(DateTime cycle) => UsesModelOfTheTime ? _registry.AsOf(cycle) : _registry.InForce();

    /// <summary>The caller holds the cycle's claim.</summary>
    public Run Run(DateTime cycle, Claim claim)
    {
        Run? last = ledger.Latest(pipeline.Name, cycle);
        SurveyedPlugin[] plugins = Plugins();
        StoredModel? model = ModelFor(cycle);
        long began = Stopwatch.GetTimestamp();
        var setup = new Setup(suite, pipeline, plugins);
        Run run = Begin(cycle, last, model, setup);
        var chain = new FallbackChain(suite, pipeline, ledger, run, claim)
        {
            UsesModelOfTheTime = UsesModelOfTheTime,
            OnLog = OnLog,
        };
        try
        {
            RequireInput(run);

            // So that status shows a new cycle as running.
            if (last is null && !IsReprocessing)
            {
                ledger.Save(run);
            }

            chain.MakeProducts(model, plugins, cancellation);
            run.Recipe = setup.Recipe(cycle, model, ledger);
        }
        catch (InputNotReadyException error)
        {
            run.State = RunRules.StateWithoutInput(pipeline.IsOverdue(cycle, Clock.Now));
            run.Message = error.Message;
            run.WasInputSettled = !error.IsGrowing;
        }
        catch (Exception error)
            when (error is RunFailedException or IOException or UnauthorizedAccessException or InputException)
        {
            run.State = RunState.Failed;
            run.Message = error.Message;
        }

        End(run, last, Stopwatch.GetElapsedTime(began));
        if (RunRules.IsWorthRecording(run, last))
        {
            ledger.Save(run, chain.Log);
            Announce(run);
        }

        return run;
    }

    /// <summary>
    /// Runs the command for a run's outcome. It is marked only afterwards, so a kill repeats a command and never loses
    /// one.
    /// </summary>
    public void Announce(Run run)
    {
        if (run.IsAnnounced)
        {
            return;
        }

        if (run.HasProducts)
        {
            RunCommand("on_success", pipeline.OnSuccess, run);
        }
        else
        {
            RunCommand("on_failure", pipeline.OnFailure, run);
        }

        run.IsAnnounced = true;
        ledger.Save(run);
    }

    private static void End(Run run, Run? last, TimeSpan taken)
    {
        run.Ended = Clock.Now;
        run.Seconds = taken.TotalSeconds;
        run.Failures = run.State == RunState.Failed ? run.Failures + 1 : 0;
        run.IsAnnounced = !RunRules.NeedsAnnouncing(run, last);
    }

    private Run Begin(DateTime cycle, Run? last, StoredModel? model, Setup setup) =>
        new(pipeline.Name, cycle, RunRules.NextAttempt(last), RunState.Running, Clock.Now)
        {
            InForce = model?.Id,
            IsReprocessed = IsReprocessing,
            Circumstances = setup.Circumstances(),
            WasComplete = last?.WasComplete ?? false,
            Failures = last?.Failures ?? 0,
        };

    /// <summary>No job is started for files that are absent or still growing.</summary>
    private void RequireInput(Run run)
    {
        run.Inputs = pipeline.Inputs(run.Cycle);
        if (_archive.Replacing(run.Cycle, run.Inputs) is null)
        {
            ReadyInput.RequireSettled(pipeline, run.Cycle, run.Inputs);
        }
    }

    private void RunCommand(string key, IReadOnlyList<string> command, Run run)
    {
        if (command.Count == 0)
        {
            return;
        }

        (JobResult result, string log) = JobProcess.Run(
            Hook.Order(suite, command, run),
            pipeline.TimeLimit,
            cancellation,
            OnLog
        );
        string endOfLog = log[Math.Max(log.Length - LogInProblem, 0)..];
        string problem = $"{key} failed for {Text.Time(run.Cycle)}: {result.Message} {endOfLog}".Trim();
        ledger.SetProblem(pipeline.Name, key, result.State == JobState.Done ? null : problem);
    }
}

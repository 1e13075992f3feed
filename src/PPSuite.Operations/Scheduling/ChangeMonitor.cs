using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using Quartz;
using Serilog;

namespace PPSuite.Operations.Scheduling;

/// <summary>
/// What the daemon sees to every second: edits of suite.yaml, files that arrive, its own presence, and the machine's
/// clock.
/// </summary>
internal sealed class ChangeMonitor<TJob>(
    SuiteWatcher watcher,
    Ledger ledger,
    IScheduler scheduler,
    ILogger log,
    RepeatFilter repeats
) : IDisposable
    where TJob : IJob
{
    private static readonly TimeSpan LeastJump = TimeSpan.FromMinutes(1);

    private readonly DaemonPresence _presence = new(ledger);
    private Arrivals[] _arrivals = [];
    private Suite? _scheduled;
    private DateTime _lastLook = DateTime.UtcNow;

    public async Task Look()
    {
        if (watcher.Refresh() && watcher.Problem is { } problem)
        {
            log.Error(
                "The edit is not used, and the last good suite stays in force. {Detail}",
                Text.Printable(problem)
            );
        }

        // After a clock that ran ahead is put back, every next firing would still lie that far ahead.
        if (_lastLook - DateTime.UtcNow > LeastJump)
        {
            _scheduled = null;
        }

        _lastLook = DateTime.UtcNow;
        try
        {
            ledger.RequireWhole();
            _presence.Renew();
            repeats.LedgerAnswers();
            await FollowSuite();
            foreach (Arrivals arrivals in _arrivals)
            {
                if (arrivals.TakeIfSettled())
                {
                    await scheduler.TriggerJob(new JobKey(arrivals.PipelineName, Schedule.Products));
                }
            }
        }
        catch (Exception error) when (error is SchedulerException or IOException or InputException)
        {
            repeats.Fail("The schedule", error);
        }
    }

    public void Dispose()
    {
        StopWatching();
        _presence.Dispose();
    }

    private async Task FollowSuite()
    {
        Suite suite = watcher.Suite;
        if (ReferenceEquals(_scheduled, suite))
        {
            return;
        }

        await Schedule.Store<TJob>(scheduler, suite);
        StopWatching();
        _arrivals =
        [
            .. suite.Pipelines.Select(pipeline => new Arrivals(pipeline, text => log.Warning("{Detail}", text))),
        ];
        _scheduled = suite;
        log.Information(
            "Watching {Pipelines} from {Path}",
            suite.Pipelines.Select(pipeline => pipeline.Name),
            suite.Path
        );
    }

    private void StopWatching()
    {
        foreach (Arrivals arrivals in _arrivals)
        {
            arrivals.Dispose();
        }
    }
}

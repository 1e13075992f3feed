using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Scheduling;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;
using Quartz;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace PPSuite.Operations;

/// <summary>Runs the schedule and the status page until it is stopped, and follows edits of suite.yaml.</summary>
internal static class Daemon
{
    private const int DaysOfLogs = 31;
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(1);

    public static async Task Run(Suite suite, CancellationToken stopping)
    {
        var ledger = new Ledger(suite);
        var watcher = new SuiteWatcher(suite);
        using Logger log = OpenLog(suite);
        using IHost host = BuildHost(suite, new(watcher, ledger, log, stopping), log);
        await host.StartAsync(CancellationToken.None);
        await using WebApplication? page = await new StatusServer(watcher, ledger).Start(log);

        IScheduler scheduler = await host
            .Services.GetRequiredService<ISchedulerFactory>()
            .GetScheduler(CancellationToken.None);
        await FollowSuite(watcher, scheduler, log, stopping);
        await host.StopAsync(CancellationToken.None);
        log.Information("Stopped");
    }

    private static Logger OpenLog(Suite suite) =>
        new LoggerConfiguration()
            .MinimumLevel.Override("Quartz", LogEventLevel.Warning)
            .MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .WriteTo.Console(
                outputTemplate: "{UtcTimestamp:yyyy-MM-dd HH:mm:ss}Z {Level:u3} {Message:lj}{NewLine}",
                standardErrorFromLevel: LogEventLevel.Verbose,
                formatProvider: CultureInfo.InvariantCulture
            )
            .WriteTo.File(
                new CompactJsonFormatter(),
                Path.Join(suite.State, "logs", $"{Environment.MachineName}-.json"),
                rollingInterval: RollingInterval.Day,
                retainedFileCountLimit: DaysOfLogs,
                shared: true
            )
            .CreateLogger();

    private static IHost BuildHost(Suite suite, Duties duties, Logger log)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddSerilog(log);
        builder.Services.AddSingleton(duties);
        builder.Services.AddQuartz(quartz => Schedule.Configure(quartz, suite));
        builder.Services.AddQuartzHostedService(options => options.WaitForJobsToComplete = true);
        return builder.Build();
    }

    private static async Task FollowSuite(
        SuiteWatcher watcher,
        IScheduler scheduler,
        Logger log,
        CancellationToken stopping
    )
    {
        Suite? scheduled = null;
        while (!stopping.IsCancellationRequested)
        {
            bool hasChanged = watcher.Refresh();
            if (hasChanged && watcher.Problem is { } problem)
            {
                log.Error(
                    "The edit is not used, and the last good suite stays in force. {Detail}",
                    Text.Printable(problem)
                );
            }

            try
            {
                if (!ReferenceEquals(scheduled, watcher.Suite))
                {
                    await Schedule.Store<DutyJob>(scheduler, watcher.Suite);
                    scheduled = watcher.Suite;
                    log.Information(
                        "Watching {Pipelines} from {Path}",
                        scheduled.Pipelines.Select(pipeline => pipeline.Name),
                        scheduled.Path
                    );
                }
            }
            catch (SchedulerException error)
            {
                log.Error("The schedule could not be stored, and will be tried again: {Detail}", error.Message);
            }

            await Task.Delay(BetweenLooks, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// Quartz stores this type's full name in PostgreSQL, where daemons of other releases read it. Never rename it.
    /// </summary>
    [DisallowConcurrentExecution]
    internal sealed class DutyJob(Duties duties) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
        {
            JobKey key = context.JobDetail.Key;
            Action<string> duty = key.Group == Schedule.Products ? duties.Publish : duties.Learn;
            await Task.Factory.StartNew(
                () => duty(key.Name),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
    }
}

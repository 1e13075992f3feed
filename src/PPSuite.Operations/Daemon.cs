using System.Data.Common;
using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Pages;
using PPSuite.Operations.Scheduling;
using PPSuite.Operations.State;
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
        var repeats = new RepeatFilter(log);
        var tasks = new ScheduledTasks(watcher, ledger, log, repeats, stopping);
        using IHost host = BuildHost(suite, tasks, log);
        await host.StartAsync(CancellationToken.None);
        await using WebApplication? page = await new StatusServer(watcher, ledger).Start(log);

        IScheduler scheduler = await host
            .Services.GetRequiredService<ISchedulerFactory>()
            .GetScheduler(CancellationToken.None);
        using var monitor = new ChangeMonitor<DutyJob>(watcher, ledger, scheduler, log, repeats);
        while (!stopping.IsCancellationRequested)
        {
            await monitor.Look();
            await Task.Delay(BetweenLooks, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await host.StopAsync(CancellationToken.None);
        tasks.Finish();
        log.Information("Stopped");
    }

    private static Logger OpenLog(Suite suite) =>
        new LoggerConfiguration()
            .MinimumLevel.Override("Quartz", LogEventLevel.Warning)
            .MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .Filter.ByExcluding(IsQuartzMeetingAnOutage)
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

    private static IHost BuildHost(Suite suite, ScheduledTasks tasks, Logger log)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddSerilog(log);
        builder.Services.AddSingleton(tasks);
        builder.Services.AddQuartz(quartz => Schedule.Configure(quartz, suite));
        builder.Services.AddQuartzHostedService(options => options.WaitForJobsToComplete = true);
        return builder.Build();
    }

    /// <summary>
    /// Quartz tries again by itself, and would say so with a stack trace each time. The daemon says it once.
    /// </summary>
    private static bool IsQuartzMeetingAnOutage(LogEvent entry)
    {
        for (Exception? error = entry.Exception; error is not null; error = error.InnerException)
        {
            if (error is DbException { IsTransient: true } or System.Net.Sockets.SocketException)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Quartz stores this type's full name in PostgreSQL, where daemons of other releases read it. Never rename it.
    /// </summary>
    [DisallowConcurrentExecution]
    internal sealed class DutyJob(ScheduledTasks tasks) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
        {
            JobKey key = context.JobDetail.Key;
            bool isOffDay = context.Trigger is ICronTrigger && !tasks.IsScheduled(key.Name, DateTime.UtcNow);
            if (isOffDay && key.Group == Schedule.Products)
            {
                return;
            }

            Action<string> duty = key.Group == Schedule.Products ? tasks.Publish : tasks.Learn;
            await Task.Factory.StartNew(
                () => duty(key.Name),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
    }
}

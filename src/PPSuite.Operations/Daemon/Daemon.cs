using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Quartz;
using Serilog;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace PPSuite.Operations;

/// <summary>Hosts the schedule. Each pipeline has one Quartz job for its products and one for its learning, so none waits for another.</summary>
internal static class Daemon
{
    private const string Products = "products", Learning = "learning";

    public static async Task Run(Suite suite, CancellationToken stopping)
    {
        (Ledger ledger, SuiteWatcher watcher) = (new(suite), new(suite));
        using Serilog.Core.Logger log = new LoggerConfiguration()
            .MinimumLevel.Override("Quartz", LogEventLevel.Warning).MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .WriteTo.Console(outputTemplate: "{UtcTimestamp:yyyy-MM-dd HH:mm:ss}Z {Level:u3} {Message:lj}{NewLine}", standardErrorFromLevel: LogEventLevel.Verbose, formatProvider: CultureInfo.InvariantCulture)
            .WriteTo.File(new CompactJsonFormatter(), Path.Join(suite.State, "logs", $"{Environment.MachineName}-.json"), rollingInterval: RollingInterval.Day, retainedFileCountLimit: 31, shared: true)
            .CreateLogger();
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddSerilog(log).AddSingleton(new Duties(watcher, ledger, log, stopping)).AddQuartz(quartz => Configure(quartz, suite)).AddQuartzHostedService(options => options.WaitForJobsToComplete = true);
        using IHost host = builder.Build();
        await host.StartAsync(CancellationToken.None);
        await using Microsoft.AspNetCore.Builder.WebApplication? page = await new StatusServer(watcher, ledger).Start(log);
        IScheduler scheduler = await host.Services.GetRequiredService<ISchedulerFactory>().GetScheduler(CancellationToken.None);
        for (Suite? scheduled = null; !stopping.IsCancellationRequested; await Task.Delay(TimeSpan.FromSeconds(1), stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing))
        {
            if (watcher.Refresh() && watcher.Problem is { } problem)
            {
                log.Error("The edit is not used, and the last good suite stays in force. {Detail}", Text.Printable(problem));
            }

            try
            {
                if (!ReferenceEquals(scheduled, watcher.Suite))
                {
                    await Schedule(scheduler, watcher.Suite);
                    log.Information("Watching {Pipelines} from {Path}", watcher.Suite.Pipelines.Select(pipeline => pipeline.Name), (scheduled = watcher.Suite).Path);
                }
            }
            catch (SchedulerException error)
            {
                log.Error("The schedule could not be stored, and will be tried again: {Detail}", error.Message);
            }
        }

        await host.StopAsync(CancellationToken.None);
        log.Information("Stopped");
    }

    private static void Configure(IQuartzBuilder quartz, Suite suite)
    {
        quartz.UseDefaultThreadPool(512);
        quartz.ConfigureScheduler(options => (options.InstanceName, options.GenerateInstanceId, options.IdleWaitTime) = ("ppsuite", true, TimeSpan.FromSeconds(2)));
        if (suite.Database is { } connection)
        {
            quartz.UsePersistentStore(store =>
            {
                store.UsePostgres(Npgsql.NpgsqlFactory.Instance, Database.Completed(connection, isPooled: true));
                store.ProvisionSchema();
                store.UseClustering(cluster => (cluster.CheckinInterval, cluster.CheckinMisfireThreshold) = (TimeSpan.FromSeconds(3), TimeSpan.FromSeconds(6)));
            });
        }
    }

    private static async Task Schedule(IScheduler scheduler, Suite suite)
    {
        foreach (Pipeline pipeline in suite.Pipelines)
        {
            foreach (string duty in new[] { Products, Learning })
            {
                IJobDetail job = JobBuilder.Create<DutyJob>().WithIdentity(pipeline.Name, duty).Build();
                CronExpression[] schedules = duty == Products ? [pipeline.Schedule] : [pipeline.Schedule, pipeline.Training.Schedule];
                await scheduler.ScheduleJob(job,
                [
                    TriggerBuilder.Create().WithIdentity($"{pipeline.Name} now", duty).StartNow().Build(),
                    .. schedules.Select((cron, index) => TriggerBuilder.Create().WithIdentity($"{pipeline.Name} {index}", duty).WithCronSchedule(cron).Build()),
                ], ScheduleJobOptions.Replacing);
            }
        }
    }

    [DisallowConcurrentExecution]
    internal sealed class DutyJob(Duties duties) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
        {
            JobKey key = context.JobDetail.Key;
            await Task.Factory.StartNew(() => (key.Group == Products ? duties.Publish : (Action<string>)duties.Learn)(key.Name), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }
}

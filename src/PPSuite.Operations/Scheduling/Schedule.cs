using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using Quartz;

namespace PPSuite.Operations.Scheduling;

/// <summary>
/// Each pipeline has one Quartz job for its products and one for its learning, so none waits for another.
/// </summary>
internal static class Schedule
{
    public const string Products = "products";
    public const string Learning = "learning";

    private const int MostDutiesAtOnce = 512;

    public static void Configure(IQuartzBuilder quartz, Suite suite)
    {
        quartz.UseDefaultThreadPool(MostDutiesAtOnce);
        quartz.ConfigureScheduler(options =>
        {
            options.InstanceName = "ppsuite";
            options.GenerateInstanceId = true;
            options.IdleWaitTime = TimeSpan.FromSeconds(2);
        });
        if (suite.Database is not { } connection)
        {
            return;
        }

        quartz.UsePersistentStore(store =>
        {
            store.UsePostgres(Npgsql.NpgsqlFactory.Instance, PostgresRoute.Completed(connection, isPooled: true));
            store.ProvisionSchema();
            store.UseClustering(cluster =>
            {
                cluster.CheckinInterval = TimeSpan.FromSeconds(3);
                cluster.CheckinMisfireThreshold = TimeSpan.FromSeconds(6);
            });
        });
    }

    public static async Task Store<TJob>(IScheduler scheduler, Suite suite)
        where TJob : IJob
    {
        foreach (Pipeline pipeline in suite.Pipelines)
        {
            await Store<TJob>(scheduler, pipeline.Name, Products, [pipeline.Schedule.Cron]);
            await Store<TJob>(
                scheduler,
                pipeline.Name,
                Learning,
                [pipeline.Schedule.Cron, pipeline.Training.Schedule.Cron]
            );
        }
    }

    /// <summary>A duty fires at once, and then on each of its schedules.</summary>
    private static async Task Store<TJob>(
        IScheduler scheduler,
        string pipeline,
        string duty,
        CronExpression[] schedules
    )
        where TJob : IJob
    {
        List<ITrigger> triggers = [TriggerBuilder.Create().WithIdentity($"{pipeline} now", duty).StartNow().Build()];
        foreach ((int index, CronExpression cron) in schedules.Index())
        {
            triggers.Add(
                TriggerBuilder.Create().WithIdentity($"{pipeline} {index}", duty).WithCronSchedule(cron).Build()
            );
        }

        IJobDetail job = JobBuilder.Create<TJob>().WithIdentity(pipeline, duty).Build();
        await scheduler.ScheduleJob(job, triggers, ScheduleJobOptions.Replacing);
    }
}

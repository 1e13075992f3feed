using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Quartz;
using Serilog;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace PPSuite.Operations;

/// <summary>On each pipeline's schedule, runs the cycles that have input and no product, newest first. Each runs in a child process.</summary>
internal sealed class Daemon(Suite suite, ILogger log, CancellationToken stopping)
{
    private const int TryAgain = 75;

    private readonly ConcurrentDictionary<(string Pipeline, DateTime Cycle), string> _lastWords = new();

    public static void Run(Suite suite, CancellationToken stopping)
    {
        using Serilog.Core.Logger log = new LoggerConfiguration()
            .MinimumLevel.Override("Quartz", LogEventLevel.Warning).MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .WriteTo.Console(standardErrorFromLevel: LogEventLevel.Verbose, formatProvider: CultureInfo.InvariantCulture)
            .WriteTo.File(new CompactJsonFormatter(), Path.Join(suite.State, "logs", "daemon-.json"), rollingInterval: RollingInterval.Day, retainedFileCountLimit: 31, shared: true)
            .CreateLogger();
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddSerilog(log).AddSingleton(new Daemon(suite, log, stopping)).AddQuartz(quartz =>
        {
            foreach (Pipeline pipeline in suite.Pipelines)
            {
                var key = new JobKey(pipeline.Name);
                quartz.AddJob<PipelineJob>(job => job.WithIdentity(key));
                quartz.AddTrigger(trigger => trigger.ForJob(key).WithCronSchedule(pipeline.Schedule));
                quartz.AddTrigger(trigger => trigger.ForJob(key).StartNow());
            }
        }).AddQuartzHostedService(options => options.WaitForJobsToComplete = true);
        using IHost host = builder.Build();
        log.Information("Watching {Pipelines} from {Path}", suite.Pipelines.Select(pipeline => pipeline.Name), suite.Path);
        host.RunAsync(stopping).GetAwaiter().GetResult();
        log.Information("Stopped");
    }

    public async Task CatchUp(string name)
    {
        (Pipeline pipeline, DateTime now) = (suite.Choose(name)[0], DateTime.UtcNow);
        foreach (DateTime cycle in pipeline.Between(now - pipeline.CatchUp, now).Where(cycle => !stopping.IsCancellationRequested && !CycleRunner.IsDone(pipeline, cycle) && CycleRunner.Inputs(pipeline, cycle).Length > 0))
        {
            using Process child = Process.Start(new ProcessStartInfo(Environment.ProcessPath!, ["run", "--config", suite.Path, "--pipeline", name, "--cycle", Text.Time(cycle)])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
            await using CancellationTokenRegistration ending = stopping.Register(() => child.Kill(entireProcessTree: true));
            string[] words = await Task.WhenAll(child.StandardOutput.ReadToEndAsync(CancellationToken.None), child.StandardError.ReadToEndAsync(CancellationToken.None));
            await child.WaitForExitAsync(CancellationToken.None);

            // A cycle that waits or fails for the same reason at every firing is logged once.
            if (_lastWords.GetValueOrDefault((name, cycle)) != (_lastWords[(name, cycle)] = string.Concat(words).Trim()) && !stopping.IsCancellationRequested)
            {
                log.Write(child.ExitCode is 0 or TryAgain ? LogEventLevel.Information : LogEventLevel.Error, "{Pipeline} {Cycle} {Outcome}: {Output}",
                    name, Text.Time(cycle), child.ExitCode switch { 0 => "done", TryAgain => "waiting", _ => "failed" }, _lastWords[(name, cycle)]);
            }
        }
    }

    [DisallowConcurrentExecution]
    internal sealed class PipelineJob(Daemon daemon) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) => await daemon.CatchUp(context.JobDetail.Key.Name);
    }
}

using System.Diagnostics;
using System.Text;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// Runs a job in a child process, under a time limit. The child's standard input stays open as its lifeline.
/// </summary>
internal static class JobProcess
{
    public const string Verb = "internal-job";
    public const string ResultPrefix = "\u001eppsuite ";
    public const string ScratchPrefix = "ppsuite-job-";

    private const int MostLog = 20_000;
    private const int ExitCodeOfKill = 128 + 9;

    // A process that left the job's group could hold its streams open for ever.
    private static readonly TimeSpan WaitForLastWords = TimeSpan.FromSeconds(5);

    /// <summary>
    /// Where it is set and gives a result, no process is started. Tests of hundreds of cycles do their jobs that way.
    /// </summary>
    public static Func<JobOrder, JobResult?>? StandIn { get; set; }

    /// <summary><paramref name="onLine"/> hears the log as it is written.</summary>
    public static (JobResult Result, string Log) Run(
        JobOrder order,
        TimeSpan limit,
        CancellationToken cancellation,
        Action<string>? onLine = null
    )
    {
        cancellation.ThrowIfCancellationRequested();

        if (StandIn?.Invoke(order) is { } done)
        {
            return (done, "");
        }

        // The child's scratch space is made here, so that it goes even when the child is killed.
        DirectoryInfo scratch = Scratch.NewFolder(ScratchPrefix);
        try
        {
            using Process child = Start(scratch.FullName);
            var listener = new Listener(onLine);
            Task[] readers = [listener.Follow(child.StandardOutput), listener.Follow(child.StandardError)];
            bool isInTime = Await(child, order, limit, cancellation);
            Task.WaitAll(readers, WaitForLastWords);
            cancellation.ThrowIfCancellationRequested();

            (JobResult result, string log) = listener.Heard();
            if (result.State == JobState.Unfinished)
            {
                bool wasKilled = isInTime && child.ExitCode == ExitCodeOfKill;
                string why = (isInTime, wasKilled) switch
                {
                    (false, _) => $"it was stopped at the time limit of {limit.TotalSeconds:0} s.",
                    (_, true) => "its process was killed, most likely because memory ran out.",
                    _ => $"its process crashed with exit code {child.ExitCode}.",
                };
                result = result with { State = JobState.Failed, Message = why, WasKilled = wasKilled };
            }

            return (result, log);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static Process Start(string scratch)
    {
        var start = new ProcessStartInfo(PluginFolders.Host, [Verb, scratch])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["TMPDIR"] = scratch;
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        return Process.Start(start)!;
    }

    private static bool Await(Process child, JobOrder order, TimeSpan limit, CancellationToken cancellation)
    {
        using CancellationTokenRegistration stopping = cancellation.Register(() => Posix.KillGroup(child));
        try
        {
            child.StandardInput.WriteLine(JobJson.Write(order));
        }
        catch (IOException)
        {
            // It died before it listened, which its exit code will tell.
        }

        bool isInTime = child.WaitForExit(limit);
        Posix.KillGroup(child);
        child.WaitForExit();
        return isInTime;
    }

    /// <summary>Keeps a child's latest result, and the end of its log.</summary>
    private sealed class Listener(Action<string>? onLine)
    {
        private readonly StringBuilder _log = new();
        private JobResult _result = new(JobState.Unfinished);

        public Task Follow(StreamReader stream) =>
            Task.Factory.StartNew(
                () =>
                {
                    while (stream.ReadLine() is { } line)
                    {
                        Hear(line);
                    }
                },
                TaskCreationOptions.LongRunning
            );

        public (JobResult Result, string Log) Heard()
        {
            lock (_log)
            {
                return (_result, _log.ToString());
            }
        }

        private void Hear(string line)
        {
            lock (_log)
            {
                // A child that is killed may leave half a result.
                if (line.StartsWith(ResultPrefix, StringComparison.Ordinal) && line.EndsWith('}'))
                {
                    _result = JobJson.ReadResult(line[ResultPrefix.Length..]);
                }
                else if (line.Length > 0)
                {
                    _log.AppendLine(line);
                    _log.Remove(0, Math.Max(_log.Length - MostLog, 0));
                    onLine?.Invoke(line);
                }
            }
        }
    }
}

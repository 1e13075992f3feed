using System.Diagnostics;
using System.Text;

namespace PPSuite.Operations;

/// <summary>Runs a job in a child process, under a time limit. The child's standard input stays open as its lifeline.</summary>
internal static class JobProcess
{
    public const string Verb = "internal-job", ResultPrefix = "\u001eppsuite ";
    private const int MostLog = 20_000;

    /// <summary><paramref name="onLine"/> hears the log as it is written.</summary>
    public static (JobResult Result, string Log) Run(JobOrder order, TimeSpan limit, CancellationToken cancellation, Action<string>? onLine = null)
    {
        cancellation.ThrowIfCancellationRequested();
        // The child's scratch space is made here, so that it goes even when the child is killed.
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("ppsuite-job-");
        var start = new ProcessStartInfo(Path.Join(AppContext.BaseDirectory, "ppsuite"), [Verb, scratch.FullName]) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        (start.Environment["TMPDIR"], start.Environment["DOTNET_EnableDiagnostics"]) = (scratch.FullName, "0");
        (JobResult result, StringBuilder log) = (new(JobState.Unfinished), new());
        void Hear(string line)
        {
            lock (log)
            {
                if (line.StartsWith(ResultPrefix, StringComparison.Ordinal) && line.EndsWith('}'))
                {
                    result = StateJson.Read<JobResult>(line[ResultPrefix.Length..]);
                }
                else if (line.Length > 0)
                {
                    log.AppendLine(line).Remove(0, Math.Max(log.Length - MostLog, 0));
                    onLine?.Invoke(line);
                }
            }
        }

        try
        {
            using Process child = Process.Start(start)!;
            Task[] readers = [.. new[] { child.StandardOutput, child.StandardError }.Select(stream => Task.Factory.StartNew(() => ReadLines(stream, Hear), TaskCreationOptions.LongRunning))];
            bool isInTime = Await(child, order, limit, cancellation);
            Task.WaitAll(readers, TimeSpan.FromSeconds(5));
            cancellation.ThrowIfCancellationRequested();
            lock (log)
            {
                return (result.State != JobState.Unfinished ? result : result with
                {
                    State = JobState.Failed,
                    Message = isInTime ? $"its process crashed with exit code {child.ExitCode}." : $"it was stopped at the time limit of {limit.TotalSeconds:0} s.",
                }, log.ToString());
            }
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static void ReadLines(StreamReader stream, Action<string> hear)
    {
        while (stream.ReadLine() is { } line)
        {
            hear(line);
        }
    }

    private static bool Await(Process child, JobOrder order, TimeSpan limit, CancellationToken cancellation)
    {
        using CancellationTokenRegistration stopping = cancellation.Register(() => Posix.KillGroup(child));
        try
        {
            child.StandardInput.WriteLine(StateJson.Write(order));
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
}

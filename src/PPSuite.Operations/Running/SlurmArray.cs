using System.ComponentModel;
using System.Diagnostics;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Formats.Files;
using PPSuite.Operations.Jobs;

namespace PPSuite.Operations.Running;

/// <summary>How a task ended. <c>Code</c> is null where it was killed before it could say.</summary>
internal sealed record TaskOutcome(int Shard, int? Code, string LogPath)
{
    public string[] Log => File.Exists(LogPath) ? File.ReadAllLines(LogPath) : [];
}

/// <summary>Runs the shards of a command as an array of Slurm's, in a folder that all of its nodes see.</summary>
/// <param name="folder">It gets the script, and each task's log and exit code.</param>
/// <param name="words">The command, without its <c>--shard</c>.</param>
/// <param name="options">Further options of sbatch.</param>
/// <param name="reporter">Hears of each submission.</param>
internal sealed class SlurmArray(string folder, string[] words, string[] options, IReporter reporter)
{
    // The command comes as arguments, so no shell reads the user's text.
    private const string Script = """
        #!/bin/sh
        stem=$1.$SLURM_ARRAY_JOB_ID.$SLURM_ARRAY_TASK_ID shards=$2
        shift 2
        "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "$SLURM_CPUS_ON_NODE"
        code=$?
        echo $code >"$stem.code"
        exit $code

        """;

    private string Stem => Path.GetFullPath(Path.Join(folder, "task"));

    /// <summary>What Slurm calls this machine, or null where it is none of its nodes.</summary>
    public static string? NodeOfThisMachine()
    {
        using Process sinfo = Start("sinfo", ["--noheader", "--Node", "--format=%n %N"]);
        foreach (string line in sinfo.StandardOutput.ReadToEnd().Split('\n'))
        {
            if (line.Split(' ') is [var host, var node] && host.Split('.')[0] == Environment.MachineName)
            {
                return node;
            }
        }

        sinfo.WaitForExit();
        return sinfo.ExitCode == 0 ? null : throw Refusal(sinfo.StandardError.ReadToEnd());
    }

    /// <summary>Submits some of the shards, and waits until all have ended. If it is stopped, so are they.</summary>
    public TaskOutcome[] Run(int[] shards, int count, CancellationToken cancellation)
    {
        AtomicFile.WriteText($"{Stem}.sh", Script);
        string[] submission =
        [
            $"--job-name=ppsuite-{words[0]}",
            .. options,
            $"--array={string.Join(',', shards)}",
            $"--output={Stem.Replace("%", "%%")}.%A.%a.log",
            "--parsable",
            "--wait",
        ];
        using Process sbatch = Start(
            "sbatch",
            [.. submission, $"{Stem}.sh", Stem, $"{count}", PluginFolders.Host, .. words]
        );
        Task<string> complaint = sbatch.StandardError.ReadToEndAsync(CancellationToken.None);

        // On several clusters, the job's number is followed by the name of one.
        if (sbatch.StandardOutput.ReadLine()?.Split(';')[0] is not { } job)
        {
            throw Refusal(complaint.Result);
        }

        reporter.Info($"Slurm's job {job} runs {Text.Count(shards.Length, "shard")}. Their logs are in {folder}.");
        try
        {
            sbatch.WaitForExitAsync(cancellation).GetAwaiter().GetResult();
        }
        finally
        {
            // No task may outlive the wait, even where only the wait has failed.
            using Process scancel = Start("scancel", ["--quiet", job]);
            scancel.WaitForExit();
            sbatch.Kill();
        }

        cancellation.ThrowIfCancellationRequested();
        return Array.ConvertAll(shards, shard => OutcomeOf(shard, $"{Stem}.{job}.{shard}"));
    }

    private static TaskOutcome OutcomeOf(int shard, string stem)
    {
        string text = File.Exists($"{stem}.code") ? File.ReadAllText($"{stem}.code") : "";
        return new(shard, int.TryParse(text, out int code) ? code : null, $"{stem}.log");
    }

    private static InputException Refusal(string complaint) =>
        new(
            $"Slurm has refused: {complaint.Trim().ReplaceLineEndings(" ")} Check `sinfo`, and the options of --slurm."
        );

    private static Process Start(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // The tasks have their own cores.
        start.Environment.Remove(Cores.Variable);
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InputException(
                $"Slurm's {program} cannot be run here. Run this where Slurm is, or leave out --on.",
                error
            );
        }
    }
}

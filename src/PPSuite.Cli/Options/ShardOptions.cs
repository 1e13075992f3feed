using PPSuite.Cli.Terminal;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Running;

namespace PPSuite.Cli.Options;

/// <summary>The options that cut a command's work into shards, and have Slurm run them.</summary>
internal sealed class ShardOptions
{
    private const int UsualShards = 10;

    /// <summary>Slurm's usual limit on an array.</summary>
    private const int MostShards = 1000;

    private const int Tries = 3;
    private const int DigitsOfDigest = 8;

    private static readonly string[] OwnOptionsOfSbatch =
    [
        "array",
        "chdir",
        "error",
        "output",
        "parsable",
        "wait",
        "wrap",
    ];

    private readonly Verb _verb;
    private readonly Option<string?> _shard;
    private readonly Option<string?> _on;
    private readonly Option<int?> _shards;
    private readonly Option<string[]> _slurm;

    /// <summary><paramref name="help"/> says what one shard does.</summary>
    public ShardOptions(Verb verb, string help)
    {
        _verb = verb;
        _shard = verb.Add<string?>("--shard", $"{help} I counts from 1.", "I/N");
        _on = verb.AddChoice("--on", "Run the shards there, wait for them, and submit again what failed.", "slurm");
        _shards = verb.Add<int?>("--shards", $"With --on: how many. Default: {UsualShards}.", "N");
        _slurm = verb.Add<string[]>(
            "--slurm",
            "An option of sbatch, as in time=2:00:00. Repeat it for several.",
            "KEY=VALUE"
        );
    }

    public bool IsOnSlurm => _verb.Has(_on);

    /// <summary>Where the tasks' logs go. The same command gets the same folder.</summary>
    public string Folder => $"ppsuite-slurm-{Digests.Of(Words)[..DigitsOfDigest]}";

    /// <summary>The command that each task runs.</summary>
    private string[] Words => _verb.WordsWithout(_on.Name, _shards.Name, _slurm.Name, Threads.Option);

    /// <summary>Checks all of these options.</summary>
    /// <returns>The shard that this process is, or null where it is none.</returns>
    public Shard? Read()
    {
        if (IsOnSlurm ? _verb.Has(_shard) : _verb.Has(_shards) || _verb.Has(_slurm))
        {
            throw new InputException("--shards and --slurm go with --on slurm, and --shard without it.");
        }

        if (_verb.Get(_shards) is < 1 or > MostShards)
        {
            throw new InputException($"--shards is from 1 to {MostShards}.");
        }

        if ((IsOnSlurm || _verb.Has(_shard)) && _verb.TypedValues("--rejected").Length > 0)
        {
            throw new InputException(
                "Shards cannot write one list of rejected reports. Use `ppsuite train --rejected`."
            );
        }

        _ = OptionsOfSbatch();
        return _verb.Get(_shard) is { } text ? Parse(text) : null;
    }

    /// <summary>With <c>--on slurm</c>, runs all the shards there. Otherwise it does nothing.</summary>
    /// <param name="session">Hears what the tasks have said.</param>
    /// <param name="pieces">How many pieces of work there are. No more shards are made.</param>
    /// <param name="moreWords">Further options of the command.</param>
    /// <param name="node">Where it is set, all the tasks run on that node.</param>
    /// <returns>Each shard's last try. None has failed.</returns>
    public TaskOutcome[] Submit(Session session, int pieces, string[]? moreWords = null, string? node = null)
    {
        if (!IsOnSlurm)
        {
            return [];
        }

        int count = Math.Clamp(pieces, 1, _verb.Get(_shards) ?? UsualShards);
        string[] options = [.. OptionsOfSbatch(), .. node is null ? [] : new[] { $"--nodelist={node}" }];
        var array = new SlurmArray(Folder, [.. Words, .. moreWords ?? []], options, session.Reporter);
        List<TaskOutcome> done = [];
        int[] lacking = [.. Enumerable.Range(1, count)];
        for (int tried = 1; lacking.Length > 0; tried++)
        {
            TaskOutcome[] outcomes = array.Run(lacking, count, session.Cancellation);
            done.AddRange(outcomes.Where(IsDone));
            TaskOutcome[] failed = Array.FindAll(outcomes, outcome => !IsDone(outcome));
            Array.ForEach(failed, outcome => TellOfFailure(outcome, isLastTry: tried == Tries, session.Reporter));
            lacking = Array.ConvertAll(failed, outcome => outcome.Shard);
        }

        return [.. done.OrderBy(outcome => outcome.Shard)];
    }

    /// <summary>The same for work that this process then joins. It passes on the tasks' warnings.</summary>
    public void Share(Session session, int pieces, params string[] moreWords)
    {
        const string Warning = "warning: ";
        foreach (string line in Submit(session, pieces, moreWords).SelectMany(outcome => outcome.Log))
        {
            if (line.StartsWith(Warning, StringComparison.Ordinal))
            {
                session.Reporter.Warn(line[Warning.Length..]);
            }
        }
    }

    /// <summary>Called once the command has succeeded.</summary>
    public void DeleteFolder()
    {
        if (IsOnSlurm)
        {
            Directory.Delete(Folder, recursive: true);
        }
    }

    /// <summary>Input that has not come is no failure of a task.</summary>
    private static bool IsDone(TaskOutcome outcome) => outcome.Code is ExitCode.Done or ExitCode.TryAgain;

    private static void TellOfFailure(TaskOutcome outcome, bool isLastTry, ConsoleReporter reporter)
    {
        string lastWords = outcome.Log.LastOrDefault(line => line != "") ?? "It has left no log.";
        string failure = $"Shard {outcome.Shard} has failed ({outcome.LogPath}): {lastWords}";
        if (outcome.Code == ExitCode.WrongInput)
        {
            throw new InputException(failure);
        }

        if (isLastTry)
        {
            throw new IOException($"{failure} That was the last of {Tries} tries. The same command goes on from here.");
        }

        reporter.Warn($"{failure} It is submitted again.");
    }

    private static Shard Parse(string text)
    {
        if (
            text.Split('/') is [var first, var second]
            && int.TryParse(first, out int index)
            && int.TryParse(second, out int count)
            && index >= 1
            && index <= count
        )
        {
            return new(index, count);
        }

        throw new InputException($"--shard {Text.Quote(text)} is not I/N with I from 1 to N, as in 3/10.");
    }

    private string[] OptionsOfSbatch()
    {
        List<string> options = _verb.TypedValues(Threads.Option) is [var threads] ? [$"--cpus-per-task={threads}"] : [];
        foreach (string text in _verb.Get(_slurm) ?? [])
        {
            string key = text.Split('=')[0];
            if (key is "" or ['-', ..] || OwnOptionsOfSbatch.Contains(key))
            {
                throw new InputException(
                    $"--slurm {Text.Quote(text)} cannot be passed on. Write an option of sbatch with no dashes, as in "
                        + $"time=2:00:00, and none of {string.Join(", ", OwnOptionsOfSbatch)}."
                );
            }

            options.Add($"--{text}");
        }

        return [.. options];
    }
}

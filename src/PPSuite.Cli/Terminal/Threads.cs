using PPSuite.Operations.Jobs;

namespace PPSuite.Cli.Terminal;

/// <summary>
/// The option that limits a command's threads. It is read before all others, since it needs a restart.
/// </summary>
internal static class Threads
{
    public const string Option = "--threads";

    private static readonly string[] VerbsThatCompute =
    [
        "extract",
        "train",
        "apply",
        "plot",
        "verify",
        "compare",
        "backtest",
        "explain",
    ];

    private static readonly string[] VerbsThatStartJobs = ["run", "reprocess", "daemon"];

    /// <summary>Gives the option to a command that has a use for it.</summary>
    public static void Offer(Command command)
    {
        if (!VerbsThatCompute.Contains(command.Name) && !VerbsThatStartJobs.Contains(command.Name))
        {
            return;
        }

        var option = new Option<int?>(Option)
        {
            Description = "The most cores to use. Default: those of the machine, or of its container.",
            HelpName = "N",
        };
        option.Validators.Add(result =>
        {
            if (!int.TryParse(result.Tokens[^1].Value, out int count) || count < 1)
            {
                result.AddError($"{Option} is a whole number from 1.");
            }
        });
        command.Options.Add(option);
    }

    /// <summary>Puts a limit below today's into the environment.</summary>
    /// <returns>True where it did, so that the command must start again.</returns>
    public static bool Limit(string[] words)
    {
        string? asked = words
            .SelectMany(word => word.Split('=', 2))
            .SkipWhile(word => word != Option)
            .ElementAtOrDefault(1);
        if (!int.TryParse(asked, out int count) || count < 1 || count >= Environment.ProcessorCount)
        {
            return false;
        }

        Environment.SetEnvironmentVariable(Cores.Variable, $"{count}");
        return true;
    }

    /// <summary>A command that waits for other processes needs no limit of its own.</summary>
    public static int Run(string[] words, Func<int> command)
    {
        bool waitsForSlurm = words.Any(word => word.Split('=')[0] == "--on");
        return words is [var verb, ..] && VerbsThatCompute.Contains(verb) && !waitsForSlurm
            ? Cores.WithinLimit(command)
            : command();
    }
}

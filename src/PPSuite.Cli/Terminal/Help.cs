namespace PPSuite.Cli.Terminal;

/// <summary>What --help prints: commands one to a line, and a command's options, both in groups.</summary>
internal static class Help
{
    private const int Width = 110;
    private const int MostOptionsUngrouped = 10;
    private const int WidestName = 34;

    private static readonly (string Title, string Names)[] CommandGroups =
    [
        ("Getting started", "demo doctor completion"),
        ("Data", "fetch inspect extract observations"),
        ("Forecasts", "train apply plot plugins"),
        ("Evidence", "verify compare backtest explain why"),
        ("Running a suite", "init check run reprocess daemon status models"),
        ("Mending a suite", "acknowledge hold release resend backup repair"),
    ];

    private static readonly (string Title, string Names)[] OptionGroups =
    [
        (
            "The product",
            "--members --percentiles --thresholds --radius --moments --sectors --units "
                + "--coupling --layout --grid --onto --regrid --climate --efi --maps --maps-at"
        ),
        ("Formulas and regions", "--derive --event --formulas --regions --region-name --warnings --warning-period"),
        ("Several weather models", "--source --delay --max-age --lag"),
        ("From a grid to stations", "--interpolation --prefer-land --match-height --lapse-rate"),
        ("Observations", "--tolerance --cut-off --observation-units --no-qc --qc --rejected"),
        ("Reports", "--json --csv --report --title --fan-at"),
        ("Cores and machines", "--threads --jobs --shard --on --shards --slurm"),
        ("Methods", "--set --seed --changed --device --plugins"),
        (
            "What files do not say",
            "--grid-number --forecast-units --skip-damaged --coordinates --sum-window --column --station-id "
                + "--time-zone --day-ends --date-order --decimal --encoding --date"
        ),
    ];

    public static void Write(Command command, TextWriter output)
    {
        string name = string.Join(
            ' ',
            command
                .Parents.OfType<Command>()
                .Where(parent => parent is not RootCommand)
                .Append(command)
                .Select(each => each is RootCommand ? "" : each.Name)
        );
        string rest =
            command.Subcommands.Count > 0
                ? " COMMAND"
                : string.Concat(command.Arguments.Select(argument => $" {argument.Name}"));
        output.WriteLine($"{command.Description}\n\nUsage:\n  {$"ppsuite {name}".Trim()}{rest} [options]");
        WriteGroup(
            output,
            "Arguments",
            [.. command.Arguments.Select(argument => (argument.Name, argument.Description ?? ""))]
        );
        WriteGroups(
            output,
            "Commands",
            command is RootCommand ? CommandGroups : [],
            [.. command.Subcommands.Select(each => (each.Name, each.Name, FirstSentence(each)))]
        );
        if (command is RootCommand)
        {
            output.WriteLine(
                "\n`ppsuite COMMAND --help` has its options and an example. `ppsuite --version` gives the version."
            );
            return;
        }

        (string, string, string)[] options =
        [
            .. command.Options.Select(option =>
                (
                    option.Name,
                    $"{option.Name} {option.HelpName}".Trim(),
                    $"{option.Description}{(option.Required ? " Required." : "")}"
                )
            ),
        ];
        WriteGroups(output, "Options", options.Length > MostOptionsUngrouped ? OptionGroups : [], options);
    }

    public static string FirstSentence(Command command) =>
        command.Description!.Split('\n')[0].Split(". ")[0].TrimEnd('.');

    private static void WriteGroups(
        TextWriter output,
        string others,
        (string Title, string Names)[] groups,
        (string Key, string Name, string Text)[] items
    )
    {
        // A heading over one line only takes room.
        string TitleOf(string key) =>
            groups
                .Where(group => items.Count(item => group.Names.Split(' ').Contains(item.Key)) > 1)
                .FirstOrDefault(group => group.Names.Split(' ').Contains(key))
                .Title
            ?? others;
        foreach (string title in groups.Select(group => group.Title).Prepend(others))
        {
            WriteGroup(
                output,
                title,
                [.. items.Where(item => TitleOf(item.Key) == title).Select(item => (item.Name, item.Text))]
            );
        }
    }

    private static void WriteGroup(TextWriter output, string title, (string Name, string Text)[] rows)
    {
        if (rows.Length == 0)
        {
            return;
        }

        int indent = Math.Clamp(rows.Max(row => row.Name.Length), "observations".Length, WidestName) + 3;
        output.WriteLine($"\n{title}:");
        foreach ((string name, string text) in rows)
        {
            string line = $"  {name} ".PadRight(indent);
            foreach ((int index, string word) in text.Split(' ').Index())
            {
                if (line.Length + word.Length >= Width || (index == 0 && line.Length > indent))
                {
                    output.WriteLine(line);
                    line = new(' ', indent);
                }

                line += $" {word}";
            }

            output.WriteLine(line);
        }
    }
}

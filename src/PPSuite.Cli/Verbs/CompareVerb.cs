using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Experiments;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class CompareVerb : Verb
{
    private const int MostSeeds = 100;

    private readonly Option<string?> _methods;
    private readonly Option _variable;
    private readonly SplitOptions _split;
    private readonly Option<bool> _isPlain;
    private readonly TrainingOptions _training;

    /// <summary>The options that change the forecasts of every method.</summary>
    private readonly Option[] _ofForecasts;

    private readonly Option<int?> _seeds;
    private readonly Option<string?> _reference;
    private readonly ScoringOptions _scoring;

    private readonly Option<string?> _experiment;
    private readonly Option<string?> _data;
    private readonly Option<string[]> _tables;
    private readonly Option<string?> _keep;
    private readonly Option<string?> _csv;
    private readonly Option<string?> _markdown;
    private readonly ReportOptions _report;
    private readonly ShardOptions _shards;

    public CompareVerb()
        : base(
            "compare",
            "Train several methods on the same days, and rank them on days that none saw.",
            "compare --methods 'emos,drn(width=32|64),wide=drn(width=256)' --variable t2m --forecasts archive/ "
                + "--observations obs.csv --stations stations.csv --report methods.html"
        )
    {
        _methods = Add<string?>(
            "--methods",
            "Each may have a label and settings, or be a model file. The raw forecast is always among them.",
            "[LABEL=]M[(KEY=A|B)],..."
        );
        _split = new(this);
        _isPlain = Add<bool>("--no-corrections", "Train and score the methods alone, as papers do.");
        _training = new(
            this,
            "An option of each method that has it, or of some as METHOD:KEY=VALUE or LABEL:KEY=VALUE."
        );
        _ofForecasts =
        [
            .. Command.Options.Where(option => option.Name is not ("--methods" or "--set" or "--rejected")),
        ];

        // An experiment may name it.
        _variable = Command.Options.Single(option => option.Name == "--variable");
        _variable.Required = false;

        _seeds = Add<int?>("--seeds", "Train each method so many times, for the mean and the deviation.", "N");
        _reference = Add<string?>("--reference", "The method that skill is measured against. Default: raw.", "LABEL");
        _scoring = new(this);
        ExperimentOptions = [.. Command.Options.Where(option => option.Name is not ("--rejected" or "--plugins"))];

        _experiment = Add<string?>(
            "--experiment",
            "A YAML file of these options. Those typed here go before it.",
            "X.yaml"
        );
        _data = Add<string?>("--data", "The folder of an experiment's input files. Default: its own.", "DIR");
        _tables = Add<string[]>(
            "--table",
            "Only the experiment's table of this title. Repeat it for several.",
            "TITLE"
        );
        _keep = Add<string?>(
            "--keep",
            "Keep the models, forecasts and each case's scores here, and resume from them.",
            "DIR"
        );
        _csv = AddOutput<string?>("--csv", "Write every forecast's overall scores.", "X.csv");
        _markdown = AddOutput<string?>("--markdown", "Write the table.", "X.md");
        _report = new(this, hasFan: true);
        _shards = new(
            this,
            "Only train every Nth model from the Ith, into --keep. The command without it then finishes."
        );
        Reads(() => Get(_experiment) is { } path ? [path] : []);
    }

    /// <summary>Those that are also the keys of an experiment's file.</summary>
    public Option[] ExperimentOptions { get; }

    /// <summary>Where the runs are kept. The tasks of Slurm's need a folder even where the user does not.</summary>
    private string? Kept => Get(_keep) ?? (_shards.IsOnSlurm ? Path.Join(_shards.Folder, "kept") : null);

    protected override int Run(Session session)
    {
        ExperimentFile? experiment = Get(_experiment) is { } path ? ExperimentFile.Read(path, ExperimentOptions) : null;
        if (experiment is null && (Has(_data) || Has(_tables)))
        {
            throw new InputException("--data and --table are for an experiment. Pass --experiment, or leave them out.");
        }

        Shard? shard = _shards.Read();
        if (shard is not null && !Has(_keep))
        {
            throw new InputException("A shard leaves its models in a folder. Name it with --keep.");
        }

        List<PlannedTable> tables = [];
        try
        {
            // Every table is checked before the first is trained.
            foreach (PlannedTable table in Plan(experiment, session.Reporter))
            {
                tables.Add(table);
            }

            if (shard is not null)
            {
                Prepare(tables, shard, session);
                return ExitCode.Done;
            }

            _shards.Share(session, tables.Sum(table => table.Comparer.RunCount), Has(_keep) ? [] : [_keep.Name, Kept!]);
            Report([.. tables.SelectMany(table => Compare(table, session))], experiment, session);
            _shards.DeleteFolder();
            return ExitCode.Done;
        }
        finally
        {
            tables.ForEach(table => table.Comparer.Dispose());
        }
    }

    private static void Prepare(List<PlannedTable> tables, Shard shard, Session session)
    {
        int earlierRuns = 0;
        foreach (MethodComparer comparer in tables.Select(table => table.Comparer))
        {
            comparer.Prepare(shard, earlierRuns, session.Cancellation);
            earlierRuns += comparer.RunCount;
            comparer.Dispose();
        }

        session.Reporter.Info($"Shard {shard} is done.");
    }

    private void Report(Comparison[] results, ExperimentFile? experiment, Session session)
    {
        _report.Write(
            () =>
                experiment is null
                    ? ScoreJson.Of(results, isList: HasSeveralVariables)
                    : ScoreJson.OfExperiment(results),
            experiment?.Title ?? $"Methods compared for {Text.Some(results.Select(each => each.Seen.Quantity.Name))}",
            title => ReportPages.Of(results, title),
            session.Reporter
        );
        WriteIfAsked(_csv, () => ComparisonTables.AsCsv(results), session.Reporter);
        WriteIfAsked(_markdown, () => ComparisonTables.Markdown(results), session.Reporter);
        foreach ((int index, Comparison result) in results.Index())
        {
            session.Output.Write(index > 0 ? "\n" : "");
            ComparisonPrinter.Print(session.Output, result);
        }

        if (experiment is { Note: not "" })
        {
            session.Output.Line($"\n{experiment.Note.TrimEnd()}");
        }
    }

    private bool HasSeveralVariables =>
        TypedValues(_variable).SelectMany(Values.List).Distinct().Count() > 1 && !Typed(_variable).Contains('=');

    private void WriteIfAsked(Option<string?> option, Func<string> text, ConsoleReporter reporter)
    {
        if (Get(option) is { } path)
        {
            AtomicFile.WriteText(path, text());
            reporter.Info($"Wrote {path}.");
        }
    }

    private IEnumerable<PlannedTable> Plan(ExperimentFile? experiment, IReporter reporter)
    {
        if (experiment is null)
        {
            CompareRequest request = Read(Kept, reporter);
            yield return new(
                Table: null,
                new(request, _training.Methods.Plugins, reporter),
                request.Training.Observations
            );
            yield break;
        }

        foreach (ExperimentTable table in Chosen(experiment))
        {
            string? folder = Kept is null ? null : Path.Join(Kept, RunStore.FileName(table.Title));
            yield return new(table, Plan(table, folder, reporter));
        }
    }

    private Comparison[] Compare(PlannedTable planned, Session session)
    {
        using MethodComparer comparer = planned.Comparer;
        if (planned.Table is not { } table)
        {
            Comparison[] results = comparer.Compare(session.Cancellation);
            _training.Truth.Checks.Report(planned.Observations, session.Reporter);
            return results;
        }

        session.Reporter.Info($"{table.Title}:");
        return Array.ConvertAll(comparer.Compare(session.Cancellation), each =>
            each with
            {
                Title = table.Title,
                Published = table.Published,
            }
        );
    }

    private IEnumerable<ExperimentTable> Chosen(ExperimentFile experiment)
    {
        string[] asked = Get(_tables) ?? [];
        string[] titles = [.. experiment.Tables.Select(table => table.Title)];
        if (asked.Except(titles).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"{Get(_experiment)} has no table {Text.Quote(unknown)}. It has: {string.Join("; ", titles)}."
            );
        }

        return experiment.Tables.Where(table => asked.Length == 0 || asked.Contains(table.Title));
    }

    private MethodComparer Plan(ExperimentTable table, string? folder, IReporter reporter)
    {
        try
        {
            return AsIfTyped([.. Command.Options.SelectMany(option => WordsOf(option, table))], () =>
                new MethodComparer(Read(folder, reporter), _training.Methods.Plugins, reporter)
            );
        }
        catch (InputException error)
        {
            throw new InputException($"{Get(_experiment)}, {table.Title}: {error.Message}", error);
        }
    }

    /// <summary>What is typed replaces the file's value. Only --set adds to it.</summary>
    private IEnumerable<string> WordsOf(Option option, ExperimentTable table)
    {
        string data = Get(_data) ?? Path.GetDirectoryName(Get(_experiment))!;
        string InData(string value) =>
            option.Name == "--source" && value.Split('=', 2) is [var name, var files]
                ? $"{name}={Path.Combine(data, files)}"
            : IsInput(option) ? Path.Combine(data, value)
            : value;

        string[] filed = Array.ConvertAll(table.Values.GetValueOrDefault(option, []), InData);
        string[] typed = Has(option) ? [.. TypedValues(option).DefaultIfEmpty("true")] : [];
        string[] values = option.Name == "--set" || typed.Length == 0 ? [.. filed, .. typed] : typed;
        return values.Select(value => $"{option.Name}={value}");
    }

    private CompareRequest Read(string? folder, IReporter reporter)
    {
        foreach (Option needed in ((Option[])[_methods, _variable]).Where(option => !Has(option)))
        {
            throw new InputException($"Option '{needed.Name}' is required. See --help.");
        }

        TrainRequest training = _training.Read(method: "", reporter);
        if (training.Observations is null)
        {
            throw new InputException("Methods are compared against observations. Pass --observations.");
        }

        if (Get(_seeds) is < 1 or > MostSeeds)
        {
            throw new InputException($"--seeds is from 1 to {MostSeeds}.");
        }

        return new(MethodEntry.ParseList(Get(_methods)!), training)
        {
            Split = _split.Read(),
            Seeds = Get(_seeds) ?? 1,
            Reference = Get(_reference) ?? VerifyRequest.Raw,
            HasCorrections = !Get(_isPlain),
            Rules = _scoring.Read(),
            FanAt = _report.FanAt,
            Folder = folder,
            Identity = folder is null ? "" : IdentityOf(_ofForecasts, InputPatterns.Except(TypedValues(_experiment))),
        };
    }

    /// <summary>A comparison that is ready to run. <c>Table</c> is null for one that was typed.</summary>
    private sealed record PlannedTable(
        ExperimentTable? Table,
        MethodComparer Comparer,
        ObservationRequest? Observations = null
    );
}

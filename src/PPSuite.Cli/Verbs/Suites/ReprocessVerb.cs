using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Mending;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class ReprocessVerb : SuiteVerb
{
    private const int MostYears = 100;
    private const int UsualJobs = 4;
    private const int MostJobs = 256;
    private readonly Option<string> _from;
    private readonly Option<string> _to;
    private readonly Option<bool> _force;
    private readonly Option<bool> _dryRun;
    private readonly Option<bool> _asOf;
    private readonly ShardOptions _shards;
    private readonly Option<int?> _jobs;
    private readonly Option<string?> _out;
    private readonly Option<string?> _model;

    public ReprocessVerb()
        : base(
            "reprocess",
            "Bring a range of cycles up to date. It is safe beside a daemon, and resumes if it is run again.",
            "reprocess --config suite.yaml --from 2024-01-01 --to 2024-03-31"
        )
    {
        _from = Add<string>("--from", "The first reference time.", "T", isRequired: true);
        _to = Add<string>("--to", "The last reference time. A date means that whole day.", "T", isRequired: true);
        _force = Add<bool>("--force", "Also redo what is up to date.");
        _dryRun = Add<bool>("--dry-run", "Only say what would be done.");
        _asOf = Add<bool>("--as-of", "Use the model that was in force for each cycle.");
        _shards = new(this, "Take every Nth cycle, from the Ith.");
        _jobs = Add<int?>("--jobs", "Cycles at a time. Default: the number of cores, up to 4.", "N");
        _out = Add<string?>("--out", "Write the products below this folder, and touch nothing of the suite.", "DIR");
        _model = Add<string?>("--model", "With --out: use this model, by its number or its file.", "N");
    }

    /// <summary>A dry run also finds the products that could not be made.</summary>
    protected override Suite Read(string path, Session session) =>
        Get(_dryRun)
            ? SuiteReader.Read(path, new SuiteAudit(session.Reporter, session.Now, session.Cancellation).CheckProducts)
            : base.Read(path, session);

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        ReprocessRequest request = ReadRequest(pipelines);
        if (Has(_model) && (!Has(_out) || request.UsesModelOfTheTime))
        {
            throw new InputException(
                "--model goes with --out, and without --as-of. To change the suite's own, use `ppsuite models promote`."
            );
        }

        if (_shards.IsOnSlurm && !request.IsDryRun)
        {
            return ReprocessOnSlurm(
                session,
                suite,
                pipelines.Sum(each => each.Between(request.From, request.To).Count())
            );
        }

        if (Get(_out) is not { } folder)
        {
            return Reprocess(session, suite, pipelines, request);
        }

        // A dry run is to leave no folder behind.
        using var copy = new TrialCopy(
            suite,
            pipelines,
            request.IsDryRun ? Scratch.NewPath() : folder,
            (request.From, request.To),
            session.Cancellation
        );
        Pipeline[] moved = [.. pipelines.Select(pipeline => copy.Suite.Find(pipeline.Name)!)];
        int? model = Get(_model) is { } chosen
            ? new Registry(copy.Suite, Only(moved), new(copy.Suite)).Choose(chosen)
            : null;
        return Reprocess(session, copy.Suite, moved, request with { Forces = true, Model = model });
    }

    private static int Reprocess(
        Session session,
        Suite suite,
        IReadOnlyList<Pipeline> pipelines,
        ReprocessRequest request
    )
    {
        List<Fate> fates = [];
        var reprocessor = new Reprocessor(suite, new(suite), session.Reporter, session.Cancellation);
        reprocessor.Run(pipelines, request, (each, share) =>
        {
            fates.Add(each.Fate);
            Show(session, each, share, request.IsDryRun);
        });

        string Total(Fate fate) =>
            $"{fates.Count(each => each == fate)} {(request.IsDryRun && fate == Fate.Done ? "to do" : Name(fate))}";
        session.Output.WriteLine(string.Join(", ", Enum.GetValues<Fate>().Select(Total)));
        if (fates.Contains(Fate.Failed))
        {
            return ExitCode.Failed;
        }

        bool allLackInput = fates.Count > 0 && fates.TrueForAll(fate => fate == Fate.MissingInput);
        return allLackInput && !request.IsDryRun ? ExitCode.TryAgain : ExitCode.Done;
    }

    private static void Show(Session session, Reprocessed each, double share, bool isDryRun)
    {
        if (each.Fate == Fate.Skipped)
        {
            return;
        }

        string fate = isDryRun && each.Fate == Fate.Done ? "" : $"{Name(each.Fate)}: ";
        string line = $"{each.Pipeline} {Text.Time(each.Cycle)} {fate}{each.Message}";
        if (isDryRun)
        {
            session.Output.Line(line);
        }
        else
        {
            session.Reporter.Info($"[{share * 100, 3:0}%] {line}");
        }
    }

    private static string Name(Fate fate) => fate == Fate.MissingInput ? "missing input" : $"{fate}".ToLowerInvariant();

    /// <summary>A ledger in a file is safe only for the processes of one machine.</summary>
    private static string NodeOfLedger(ConsoleReporter reporter)
    {
        string node = SlurmArray.NodeOfThisMachine()
            ?? throw new InputException(
                "The suite's ledger is a file, which only this machine may use, and this is no node of Slurm's. "
                    + "Set `database` in the suite."
            );
        reporter.Info($"The suite has no `database`, so all the shards run on {node}.");
        return node;
    }

    private int ReprocessOnSlurm(Session session, Suite suite, int cycles)
    {
        string? node = suite.Database is null ? NodeOfLedger(session.Reporter) : null;
        TaskOutcome[] outcomes = _shards.Submit(session, cycles, node: node);
        foreach (TaskOutcome outcome in outcomes)
        {
            Array.ForEach(outcome.Log[..^1], session.Reporter.Info);
            session.Output.Line($"Shard {outcome.Shard}: {outcome.Log[^1]}");
        }

        _shards.DeleteFolder();
        return outcomes.All(outcome => outcome.Code == ExitCode.TryAgain) ? ExitCode.TryAgain : ExitCode.Done;
    }

    private ReprocessRequest ReadRequest(IReadOnlyList<Pipeline> pipelines)
    {
        DateTime from = Values.Time(_from.Name, Get(_from))!.Value;
        DateTime to = Values.Time(_to.Name, Get(_to), isEnd: true)!.Value;
        if (to > from.AddYears(MostYears) || !pipelines.Any(pipeline => pipeline.Between(from, to).Any()))
        {
            throw new InputException(
                $"From {Get(_from)} to {Get(_to)} there is no cycle, or more than {MostYears} years. "
                    + "Check --from and --to."
            );
        }

        Shard shard = _shards.Read() ?? Shard.Whole;
        int jobs = Get(_jobs) ?? Math.Min(Environment.ProcessorCount, UsualJobs);
        if (jobs is < 1 or > MostJobs)
        {
            throw new InputException($"--jobs is from 1 to {MostJobs}.");
        }

        return new(from, to, Get(_force), Get(_dryRun), Get(_asOf), shard, jobs);
    }
}

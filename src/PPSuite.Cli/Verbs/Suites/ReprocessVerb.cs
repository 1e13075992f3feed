namespace PPSuite.Cli;

internal sealed class ReprocessVerb : SuiteVerb
{
    private const int MostYears = 100;
    private readonly Option<string> _from, _to;
    private readonly Option<bool> _force, _dryRun, _asOf;
    private readonly Option<string?> _shard;
    private readonly Option<int?> _jobs;

    public ReprocessVerb()
        : base("reprocess", "Bring a range of cycles up to date. It is safe beside a daemon, and resumes if it is run again.", "reprocess --config suite.yaml --from 2024-01-01 --to 2024-03-31")
    {
        (_from, _to) = (Add<string>("--from", "The first reference time.", "T", isRequired: true), Add<string>("--to", "The last reference time. A date means that whole day.", "T", isRequired: true));
        (_force, _dryRun) = (Add<bool>("--force", "Also redo what is up to date."), Add<bool>("--dry-run", "Only say what would be done."));
        (_asOf, _shard) = (Add<bool>("--as-of", "Use the model that was in force for each cycle."), Add<string?>("--shard", "Take every Nth cycle, from the Ith. I counts from 1.", "I/N"));
        _jobs = Add<int?>("--jobs", "Cycles at a time. Default: the number of cores, up to 4.", "N");
    }

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        (DateTime from, DateTime to) = (Values.Time(_from.Name, Get(_from))!.Value, Values.Time(_to.Name, Get(_to), isEnd: true)!.Value);
        if (to > from.AddYears(MostYears) || !pipelines.Any(pipeline => pipeline.Between(from, to).Any()))
        {
            throw new InputException($"From {Get(_from)} to {Get(_to)} there is no cycle, or more than {MostYears} years. Check --from and --to.");
        }

        (int, int) shard = (Get(_shard) ?? "1/1").Split('/') is [var i, var n] && int.TryParse(i, out int index) && int.TryParse(n, out int count) && index >= 1 && index <= count ? (index, count)
            : throw new InputException($"--shard {Text.Quote(Get(_shard)!)} is not I/N with I from 1 to N, as in 3/10.");
        int jobs = (Get(_jobs) ?? Math.Min(Environment.ProcessorCount, 4)) is var wanted and >= 1 and <= 256 ? wanted : throw new InputException("--jobs is from 1 to 256.");
        var counts = new int[Enum.GetValues<Fate>().Length];
        new Reprocessor(suite, new(suite), session.Reporter, session.Cancellation).Run(pipelines, new(from, to, Get(_force), Get(_dryRun), Get(_asOf), shard, jobs), (each, share) =>
        {
            counts[(int)each.Fate]++;
            string line = $"{each.Pipeline} {Text.Time(each.Cycle)} {(Get(_dryRun) && each.Fate == Fate.Done ? "" : $"{Name(each.Fate)}: ")}{each.Message}";
            (each.Fate == Fate.Skipped ? null : Get(_dryRun) ? session.Output : null)?.WriteLine(Text.Printable(line));
            (each.Fate == Fate.Skipped || Get(_dryRun) ? null : session.Reporter)?.Info($"[{share * 100,3:0}%] {line}");
        });
        session.Output.WriteLine(string.Join(", ", Enum.GetValues<Fate>().Select(fate => $"{counts[(int)fate]} {(Get(_dryRun) && fate == Fate.Done ? "to do" : Name(fate))}")));
        return counts[(int)Fate.Failed] > 0 ? Program.Failed : counts.Sum() == counts[(int)Fate.MissingInput] && counts.Sum() > 0 && !Get(_dryRun) ? Program.TryAgain : Program.Done;
    }

    private static string Name(Fate fate) => fate == Fate.MissingInput ? "missing input" : $"{fate}".ToLowerInvariant();
}

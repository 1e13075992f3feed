using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Feeds;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class InitVerb : Verb
{
    private const double UsualLastLead = 72;

    private readonly Argument<string> _folder;
    private readonly Option<string?> _feed;
    private readonly Option<string?> _stations;
    private readonly Option<string?> _variable;
    private readonly Option<string?> _root;

    public InitVerb()
        : base(
            "init",
            "Write a commented suite.yaml to start from.",
            "init my-suite --feed gefs --stations stations.csv"
        )
    {
        _folder = AddArgument<string>("DIR", "The suite's folder.", ArgumentArity.ExactlyOne);
        _feed = Add<string?>(
            "--feed",
            "Make a suite that downloads this feed and METAR, trains, and runs every cycle.",
            "FEED"
        );
        _stations = Add<string?>("--stations", "For --feed: a station list with ICAO ids.", "TABLE");
        _variable = Add<string?>("--variable", "For --feed. Default: t2m.", "V[,V]");
        _root = Add<string?>("--root", "For --feed: a mirror of both feeds.", "URL");
    }

    protected override int Run(Session session)
    {
        string folder = Get(_folder)!;
        string path = Path.Join(folder, "suite.yaml");
        if (File.Exists(path))
        {
            throw new InputException($"{path} is already there, and is left as it is. Name another folder.");
        }

        if (Has(_feed) != Has(_stations) || (!Has(_feed) && (Has(_variable) || Has(_root))))
        {
            throw new InputException(
                "--feed and --stations go together, and the other options are for them. Pass both, or none."
            );
        }

        string text = Has(_feed) ? FedSuite(path, session) : Templates.Read("suite.yaml");
        AtomicFile.WriteText(path, text);
        Directory.CreateDirectory(Path.Join(folder, "plugins"));
        session.Output.WriteLine(
            Has(_feed)
                ? $"Wrote {path}. Nothing has been downloaded yet: `ppsuite daemon --config {path}` starts "
                    + "that. `ppsuite fetch --dry-run` says the size."
                : $"Wrote {path}. Edit it, and then run `ppsuite check --config {path}`."
        );
        return ExitCode.Done;
    }

    /// <summary>It also copies the station list.</summary>
    private string FedSuite(string path, Session session)
    {
        Feed feed = FeedTable.BuiltIn.Find(Get(_feed)!);
        if (feed.Files.All(file => file.Until < session.Now))
        {
            throw new InputException(
                $"{feed.Name} has no new cycles. Download its past with `ppsuite fetch`, and train on that."
            );
        }

        double lastLead = Math.Min(UsualLastLead, feed.Steps.Concat(feed.LongSteps).DefaultIfEmpty().Max().TotalHours);
        string text = Templates
            .Read("fed-suite.yaml")
            .Replace("$FEED", feed.Name)
            .Replace("$LAST_LEAD", $"{lastLead}h")
            .Replace("$FILL_BACK", feed.Kept is null ? "60d" : "0d ")
            .Replace("$VARIABLES", string.Join(", ", Values.List(Get(_variable) ?? "t2m").Select(FetchPlan.NameOf)))
            .Replace("$ROOT", Get(_root) is { } root ? $"\n      root: \"{Feed.ParseRoot(root).AbsoluteUri}\"" : "");
        SuiteReader.Parse(path, text);
        StationTable.Read(Get(_stations)!, new(session.Reporter));
        string copy = Path.Join(Path.GetDirectoryName(path), "stations.csv");
        byte[] list = File.ReadAllBytes(Get(_stations)!);
        if (File.Exists(copy) && !File.ReadAllBytes(copy).SequenceEqual(list))
        {
            throw new InputException(
                $"{copy} is already there, and is another list. Name that one, or another folder."
            );
        }

        AtomicFile.Write(copy, stream => stream.Write(list));
        return text;
    }
}

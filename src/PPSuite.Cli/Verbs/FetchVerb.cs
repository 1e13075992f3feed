using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Feeds;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class FetchVerb : Verb
{
    private const int MostDays = 10_000;

    private readonly Argument<string> _feed;
    private readonly Option<string?> _variable;
    private readonly Option<string?> _leads;
    private readonly Option<string?> _from;
    private readonly Option<string?> _to;
    private readonly Option<string?> _cycles;
    private readonly Option<string?> _stations;
    private readonly Option<string?> _out;
    private readonly Option<bool> _isCheck;
    private readonly Option<bool> _isDryRun;
    private readonly Option<string?> _root;
    private readonly Option<string?> _feeds;

    public FetchVerb()
        : base(
            "fetch",
            "Download open forecasts or reports. Run it again to resume. Exits 75 if a cycle is not published yet.",
            "fetch gefs --variable t2m,tp6 --from 2025-08-01 --to 2025-10-31 --leads 6h..120h/6h --stations "
                + "stations.csv --out archive/"
        )
    {
        _feed = AddArgument<string>(
            "FEED",
            "ifs-ens, aifs-ens, gefs, gefs-reforecast, gfs, hrrr, icon-eu-eps, icon-d2-eps, metar, or one of --feeds.",
            ArgumentArity.ExactlyOne
        );
        _variable = Add<string?>("--variable", "Of forecasts, such as t2m,si10,tp6.", "V[,V]");
        _leads = Add<string?>("--leads", "Of forecasts.", "6h..120h/6h");
        _from = Add<string?>("--from", "The first reference time, or day of reports. Required, but for --check.", "T");
        _to = Add<string?>("--to", "The last. Default: now.", "T");
        _cycles = Add<string?>("--cycles", "Hours of the day in UTC. Default: all the feed's.", "0,12");
        _stations = Add<string?>("--stations", "Keep only these points. Reports need it.", "TABLE");
        _out = Add<string?>("--out", "It gets a folder for each cycle or day. Required, but for --check.", "DIR");
        _isCheck = Add<bool>("--check", "Ask each root for one small piece, and say whether the layout still holds.");
        _isDryRun = Add<bool>("--dry-run", "Say the size, and write nothing.");
        _root = Add<string?>("--root", "A mirror of the feed.", "URL");
        _feeds = Add<string?>("--feeds", "Further feeds, or changes to these.", "FILE");
    }

    protected override int Run(Session session)
    {
        Feed feed = FeedTable.Including(Get(_feeds)).Find(Get(_feed)!);
        feed = Get(_root) is { } root ? feed with { Roots = [Feed.ParseRoot(root)] } : feed;
        if (Get(_isCheck))
        {
            return Check(session, feed);
        }

        if (!Has(_from) || !Has(_out))
        {
            throw new InputException("Say from when to fetch and where to, as in --from 2025-08-01 --out archive/.");
        }

        DateTime from = Values.Time(_from.Name, Get(_from))!.Value;
        DateTime to = Values.Time(_to.Name, Get(_to), isEnd: true) ?? session.Now;
        if (to < from || (to - from).TotalDays > MostDays)
        {
            throw new InputException($"--to must lie after --from, by up to {MostDays:N0} days. Correct them.");
        }

        DateTime[] days =
        [
            .. Enumerable.Range(0, (to.Date - from.Date).Days + 1).Select(day => from.Date.AddDays(day)),
        ];
        StationSet? stations = Get(_stations) is { } path ? StationTable.Read(path, new(session.Reporter)) : null;
        if (feed.HasReports)
        {
            return FetchReports(
                session,
                feed,
                days,
                stations ?? throw new InputException($"{feed.Name} is fetched by station. Pass --stations.")
            );
        }

        if (!Has(_variable) || !Has(_leads))
        {
            throw new InputException($"Say what is wanted of {feed.Name}, as in --variable t2m --leads 6h..120h/6h.");
        }

        var order = new FetchOrder(
            feed,
            Values.List(Get(_variable)),
            [.. Values.List(Get(_leads)).SelectMany(Scalars.Leads).Distinct().Order()],
            Get(_out)!
        )
        {
            Stations = stations,
        };
        return FetchForecasts(session, order, CyclesOf(feed, days, from, to));
    }

    /// <summary>From the indexes of the first cycle that is there. Null where none is.</summary>
    private static long? SizeOfOne(ForecastFetcher fetcher, DateTime[] cycles)
    {
        foreach (DateTime cycle in cycles)
        {
            try
            {
                return fetcher.SizeOf(cycle);
            }
            catch (NotPublishedException)
            {
                // Fetching it says so.
            }
        }

        return null;
    }

    private int Check(Session session, Feed feed)
    {
        var check = new FeedCheck(feed, session.Cancellation);
        DateTime time = Values.Time(_from.Name, Get(_from)) ?? check.UsualTime(session.Now);
        bool hasFailed = false;
        foreach (Uri root in feed.Roots)
        {
            string? problem = check.ProblemAt(root, time);
            session.Output.Line(
                problem is null ? $"ok    {root}  The layout holds for {Text.Time(time)}." : $"FAIL  {root}  {problem}"
            );
            hasFailed |= problem is not null;
        }

        if (hasFailed)
        {
            session.Reporter.Warn(
                "Try another time with --from. If the layout has changed, give the new one with --feeds."
            );
        }

        return hasFailed ? ExitCode.Failed : ExitCode.Done;
    }

    private DateTime[] CyclesOf(Feed feed, DateTime[] days, DateTime from, DateTime to)
    {
        double[] hours = Has(_cycles)
            ? Values.Numbers(_cycles.Name, Get(_cycles))
            : [.. feed.CycleHours.Select(hour => (double)hour)];
        DateTime[] cycles =
        [
            .. days.SelectMany(_ => hours.Distinct().Order(), (day, hour) => (Day: day, Hour: hour))
                .Where(each => feed.CycleHours.Any(hour => hour == each.Hour))
                .Select(each => each.Day.AddHours(each.Hour))
                .Where(cycle => cycle >= from && cycle <= to),
        ];
        if (cycles.Length == 0 || !hours.All(hour => feed.CycleHours.Any(offered => offered == hour)))
        {
            throw new InputException(
                $"{feed.Name} has cycles at {Text.Some(feed.CycleHours)} UTC. Choose --from, --to and --cycles "
                    + "among those."
            );
        }

        return cycles;
    }

    private int FetchForecasts(Session session, FetchOrder order, DateTime[] cycles)
    {
        using var fetcher = new ForecastFetcher(order, session.Reporter, session.Cancellation);
        DateTime[] lacking = [.. cycles.Where(cycle => !fetcher.Has(cycle))];
        long? size = SizeOfOne(fetcher, lacking);
        string kept = order.Stations is null
            ? ""
            : $" Only {Text.Count(order.Stations.Count, "station")} will be kept.";
        string amount = size is { } bytes
            ? $" That is about {Text.Size(bytes * (double)lacking.Length)} to download, by the size of one.{kept}"
            : "";
        session.Output.WriteLine(
            $"{lacking.Length} of {Text.Count(cycles.Length, "cycle")} of {order.Feed.Name} are to be fetched.{amount}"
        );
        List<DateTime> absent = size is null ? [.. lacking] : [];
        foreach ((int index, DateTime cycle) in lacking.Index().Where(_ => size is not null && !Get(_isDryRun)))
        {
            try
            {
                fetcher.Fetch(cycle, done => session.Reporter.Progress("Fetching", (index + done) / lacking.Length));
                session.Reporter.Info($"Wrote {order.FolderOf(cycle)}.");
            }
            catch (NotPublishedException)
            {
                absent.Add(cycle);
            }
        }

        if (absent.Count > 0)
        {
            session.Reporter.Warn(
                $"Not published whole yet, or no longer, at {Text.Some(order.Feed.Roots)}: "
                    + $"{Text.Some(absent.Select(Text.Time))}. Run the same command later."
            );
        }

        return absent.Count > 0 ? ExitCode.TryAgain : ExitCode.Done;
    }

    private int FetchReports(Session session, Feed feed, DateTime[] days, StationSet stations)
    {
        using var fetcher = new ReportFetcher(feed, stations, Get(_out)!, session.Reporter, session.Cancellation);
        DateTime[] lacking = [.. days.Where(day => day <= session.Now && !fetcher.Has(day))];
        session.Output.WriteLine(
            $"{lacking.Length} of {Text.Count(days.Length, "day")} of {feed.Name} are to be fetched. At a "
                + $"guess that is {Text.Size((double)fetcher.UsualSizeOfDay * lacking.Length)}."
        );
        fetcher.WarnOfOddIds();
        List<DateTime> empty = [];
        foreach ((int index, DateTime day) in lacking.Index().Where(_ => !Get(_isDryRun)))
        {
            if (fetcher.Fetch(day, session.Now) == 0)
            {
                empty.Add(day);
            }

            session.Reporter.Progress("Fetching", (index + 1.0) / lacking.Length);
        }

        if (empty.Count > 0)
        {
            session.Reporter.Warn(
                $"There are no reports of {Text.Some(empty.Select(day => $"{day:yyyy-MM-dd}"))}. Check that "
                    + "the stations have ICAO ids."
            );
        }

        return ExitCode.Done;
    }
}

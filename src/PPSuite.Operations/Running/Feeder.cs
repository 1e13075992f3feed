using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Feeds;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// Downloads a pipeline's input, where suite.yaml says `fetch`. A failure is an alert, and stops nothing else.
/// </summary>
internal sealed class Feeder(
    Suite suite,
    Pipeline pipeline,
    Ledger ledger,
    IReporter reporter,
    CancellationToken cancellation
)
{
    private const string FilledBack = "filled-back";
    private const string FillBackTried = "fill-back-tried";
    private const string ReportsFetched = "reports-fetched";

    /// <summary>Archives lack a cycle here and there, which is no reason to call anyone.</summary>
    private const double MostShareLacking = 0.1;

    private static readonly TimeSpan BetweenFillBacks = TimeSpan.FromHours(6);

    // Today's reports are fetched whole each time, and a schedule may fire every minute.
    private static readonly TimeSpan BetweenReports = TimeSpan.FromMinutes(15);

    private IEnumerable<SourceInput> Fed => pipeline.Sources.Where(source => source.Input.Feed is not null);

    /// <summary>Starts to fetch the cycles within the daemon's reach, and the reports of those days.</summary>
    public Downloads FetchRecent(DateTime now)
    {
        var downloads = new Downloads();
        if ((!Fed.Any() && pipeline.Observations?.Feed is null) || Hold.Of(ledger, pipeline) is not null)
        {
            return downloads;
        }

        downloads.Start(onTrouble => UnderClaim("fetch", () => FetchRecentCycles(now, onTrouble)));
        downloads.Start(onTrouble => UnderClaim("fetch-reports", () => FetchRecentReports(now, onTrouble)));
        return downloads;
    }

    /// <summary>The past that the first model learns from. Once that is all there, it is not asked for again.</summary>
    public void FillBack(DateTime now)
    {
        TimeSpan longest = Fed.Select(source => source.Input.FillBack).DefaultIfEmpty().Max();
        string wanted = Digests.Of([
            .. Fed.Select(source =>
                $"{source.Input.FillBack} {new ForecastArchive(suite, pipeline, source).Settings} "
                + $"{string.Join(' ', source.Input.Leads!)}"
            ),
        ]);
        if (longest == TimeSpan.Zero || ledger.Fact(pipeline.Name, FilledBack) == wanted)
        {
            ledger.SetProblem(pipeline.Name, "fill-back", null);
            return;
        }

        ledger.Set(pipeline.Name, FillBackTried, "", PeriodOf(now, BetweenFillBacks));
        DateTime end = now - pipeline.CatchUp;
        string? problem = null;
        bool isWhole = true;
        foreach (SourceInput source in Fed)
        {
            DateTime start = now - source.Input.FillBack;
            problem = ProblemOf(() => ArchiveCycles(source, start, end)) ?? problem;
            problem ??= GapIn(source, start, end);
            isWhole &= !Wanting(source, start, end).Any();
        }

        problem = ProblemOf(() => FetchReports(now - longest, end.Date.AddDays(-1), now, onTrouble: null)) ?? problem;
        ledger.SetProblem(pipeline.Name, "fill-back", problem is null ? null : $"The fill-back is not complete. {problem}");
        if (problem is null && isWhole)
        {
            ledger.Set(pipeline.Name, FilledBack, "", wanted);
        }
    }

    /// <summary>Asks again, a few times a day, for what an earlier fill-back could not get.</summary>
    public void MendFillBack(DateTime now)
    {
        if (ledger.Fact(pipeline.Name, FillBackTried) is { } tried && tried != PeriodOf(now, BetweenFillBacks))
        {
            FillBack(now);
        }
    }

    private static string PeriodOf(DateTime time, TimeSpan length) => $"{time.Ticks / length.Ticks}";

    /// <summary>The name is that of the claim, and of the alert.</summary>
    private void UnderClaim(string name, Action download)
    {
        using Claim? claim = ledger.TryClaim(pipeline.Name, name);
        if (claim is not null)
        {
            ledger.SetProblem(pipeline.Name, name, ProblemOf(download));
        }
    }

    /// <returns>Null if all went well.</returns>
    private string? ProblemOf(Action download)
    {
        try
        {
            download();
            return null;
        }
        catch (Exception error)
            when (error is IOException or InputException or UnauthorizedAccessException or NotPublishedException)
        {
            string problem = $"A download failed, and will be tried again. {error.Message}";
            reporter.Warn(problem);
            return problem;
        }
    }

    private void FetchRecentReports(DateTime now, Action onTrouble)
    {
        string period = PeriodOf(now, BetweenReports);
        if (ledger.Fact(pipeline.Name, ReportsFetched) != period)
        {
            FetchReports(now - pipeline.CatchUp, now, now, onTrouble);
            ledger.Set(pipeline.Name, ReportsFetched, "", period);
        }
    }

    /// <summary>One cycle at a time, the newest first. The next starts beside one that is in trouble.</summary>
    private void FetchRecentCycles(DateTime now, Action onTrouble)
    {
        var downloads = new Downloads();
        foreach (SourceInput source in Fed)
        {
            FetchOrder order = OrderOf(source);
            new CycleFolders(order, reporter, cancellation).Sweep();
            foreach (DateTime cycle in Wanting(source, now - pipeline.CatchUp, now))
            {
                downloads.Start(onItsTrouble => FetchIfPublished(order, cycle, onItsTrouble));
                downloads.AwaitCalm();
            }
        }

        if (!downloads.HaveEnded)
        {
            onTrouble();
        }

        downloads.AwaitEnd();
    }

    private void FetchIfPublished(FetchOrder order, DateTime cycle, Action onTrouble)
    {
        using var fetcher = new ForecastFetcher(order, reporter, cancellation, onTrouble);
        try
        {
            fetcher.Fetch(cycle);
        }
        catch (NotPublishedException)
        {
            // It is simply not there yet, which its run says once it is late.
        }
    }

    private void ArchiveCycles(SourceInput source, DateTime from, DateTime to)
    {
        FetchOrder order = OrderOf(source);
        var intake = new CycleIntake(suite, pipeline, ledger, new ForecastArchive(suite, pipeline, source), reporter);
        using var fetcher = new ForecastFetcher(order, reporter, cancellation);
        IOException? failure = null;
        foreach (DateTime cycle in Wanting(source, from, to))
        {
            try
            {
                fetcher.Fetch(cycle);
                reporter.Info($"Fetched {order.Feed.Name} of {Text.Time(cycle)}.");
            }
            catch (NotPublishedException absent)
            {
                reporter.Warn($"The cycle of {Text.Time(cycle)} is not whole: {absent.Message}");
            }
            catch (BadAnswerException error) when (failure is null)
            {
                // One bad cycle must not keep back the others. A second means that the server is in trouble.
                failure = error;
            }

            if (Directory.Exists(order.FolderOf(cycle)))
            {
                intake.TryTake(cycle, new(Shape: null));
            }
        }

        if (failure is not null)
        {
            throw failure;
        }
    }

    /// <returns>Null where the archive has nearly all the cycles of a period.</returns>
    private string? GapIn(SourceInput source, DateTime from, DateTime to)
    {
        var archive = new ForecastArchive(suite, pipeline, source);
        DateTime[] cycles = [.. source.Between(from, to)];
        DateTime[] lacking = [.. cycles.Where(cycle => archive.Find(cycle) is null).Order()];
        if (lacking.Length <= MostShareLacking * cycles.Length)
        {
            return null;
        }

        return $"{source.Input.Feed!.Name} lacks {lacking.Length} of its {Text.Count(cycles.Length, "cycle")}, between "
            + $"{Text.Time(lacking[0])} and {Text.Time(lacking[^1])}, so a model has less to learn from. They are "
            + "asked for again. Name another `root`, or shorten `fill_back`.";
    }

    /// <summary>The cycles that the archive does not hold whole, the newest first.</summary>
    private IEnumerable<DateTime> Wanting(SourceInput source, DateTime from, DateTime to)
    {
        var archive = new ForecastArchive(suite, pipeline, source);
        return source
            .Between(from, to)
            .Where(cycle => archive.Find(cycle) is not { Shortfall: null } record || !archive.IsCurrent(record));
    }

    private FetchOrder OrderOf(SourceInput source)
    {
        ForecastInput input = source.Input;
        return new(input.Feed!, [source.Variable, .. source.Predictors], input.Leads!, input.Paths[0].Root)
        {
            Stations = pipeline.Products.Any(product => product.OnGrid) ? null : pipeline.ReadStations(reporter),
            Sampling = input.Sampling,
        };
    }

    private void FetchReports(DateTime from, DateTime to, DateTime now, Action? onTrouble)
    {
        if (pipeline.Observations is not { Feed: { } feed } input)
        {
            return;
        }

        using var fetcher = new ReportFetcher(
            feed,
            pipeline.ReadStations(reporter)!,
            input.Paths[0].Root,
            reporter,
            cancellation,
            onTrouble
        );
        fetcher.WarnOfOddIds();
        for (DateTime day = to.Date; day >= from.Date; day = day.AddDays(-1))
        {
            fetcher.Fetch(day, now);
        }
    }
}

/// <summary>Hands messages to whoever listens.</summary>
internal sealed class LineReporter(Action<string>? onLine) : IReporter
{
    public void Info(string message) => onLine?.Invoke(message);

    public void Warn(string message) => onLine?.Invoke($"warning: {message}");

    public void Progress(string task, double fraction) { }
}

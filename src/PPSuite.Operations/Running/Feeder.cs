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
    private const string ReportsFetched = "reports-fetched";

    // Today's reports are fetched whole each time, and a schedule may fire every minute.
    private static readonly TimeSpan BetweenReports = TimeSpan.FromMinutes(15);

    public IEnumerable<SourceInput> Fed => pipeline.Sources.Where(source => source.Input.Feed is not null);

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

    public static string PeriodOf(DateTime time, TimeSpan length) => $"{time.Ticks / length.Ticks}";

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
    public string? ProblemOf(Action download)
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

    /// <summary>The cycles that the archive does not hold whole, the newest first.</summary>
    public IEnumerable<DateTime> Wanting(SourceInput source, DateTime from, DateTime to)
    {
        var archive = new ForecastArchive(suite, pipeline, source);
        return source
            .Between(from, to)
            .Where(cycle => archive.Find(cycle) is not { Shortfall: null } record || !archive.IsCurrent(record));
    }

    public FetchOrder OrderOf(SourceInput source)
    {
        ForecastInput input = source.Input;
        return new(input.Feed!, [source.Variable, .. source.Predictors], input.Leads!, input.Paths[0].Root)
        {
            Stations = pipeline.Products.Any(product => product.OnGrid) ? null : pipeline.ReadStations(reporter),
            Sampling = input.Sampling,
        };
    }

    public void FetchReports(DateTime from, DateTime to, DateTime now, Action? onTrouble)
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

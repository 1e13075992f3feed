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
    private const string ReportsFetched = "reports-fetched";

    // Today's reports are fetched whole each time, and a schedule may fire every minute.
    private static readonly TimeSpan BetweenReports = TimeSpan.FromMinutes(15);

    private IEnumerable<SourceInput> Fed => pipeline.Sources.Where(source => source.Input.Feed is not null);

    /// <summary>The cycles within the daemon's reach, and the reports of those days.</summary>
    public void FetchRecent(DateTime now)
    {
        if (!Fed.Any() && pipeline.Observations?.Feed is null)
        {
            return;
        }

        using Claim? claim = ledger.TryClaim(pipeline.Name, "fetch");
        if (claim is null || Hold.Of(ledger, pipeline) is not null)
        {
            return;
        }

        string? problem = null;
        foreach (SourceInput source in Fed)
        {
            problem = ProblemOf(() => FetchCycles(source, now - pipeline.CatchUp, now, archives: false)) ?? problem;
        }

        problem = ProblemOf(() => FetchRecentReports(now)) ?? problem;
        ledger.SetProblem(pipeline.Name, "fetch", problem);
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
            return;
        }

        DateTime end = now - pipeline.CatchUp;
        string? problem = null;
        foreach (SourceInput source in Fed)
        {
            problem = ProblemOf(() => FetchCycles(source, now - source.Input.FillBack, end, archives: true)) ?? problem;
        }

        problem = ProblemOf(() => FetchReports(now - longest, end.Date.AddDays(-1), now)) ?? problem;
        ledger.SetProblem(pipeline.Name, "fill-back", problem);
        if (problem is null)
        {
            ledger.Set(pipeline.Name, FilledBack, "", wanted);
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

    private void FetchRecentReports(DateTime now)
    {
        string period = $"{now.Ticks / BetweenReports.Ticks}";
        if (ledger.Fact(pipeline.Name, ReportsFetched) != period)
        {
            FetchReports(now - pipeline.CatchUp, now, now);
            ledger.Set(pipeline.Name, ReportsFetched, "", period);
        }
    }

    private void FetchCycles(SourceInput source, DateTime from, DateTime to, bool archives)
    {
        ForecastInput input = source.Input;
        var archive = new ForecastArchive(suite, pipeline, source);
        var order = new FetchOrder(
            input.Feed!,
            [source.Variable, .. source.Predictors],
            input.Leads!,
            input.Paths[0].Root
        )
        {
            Stations = pipeline.Products.Any(product => product.OnGrid) ? null : pipeline.ReadStations(reporter),
            Sampling = input.Sampling,
        };
        using var fetcher = new ForecastFetcher(order, reporter, cancellation);
        IOException? failure = null;
        IEnumerable<DateTime> wanting = source
            .Between(from, to)
            .Where(cycle => archive.Find(cycle) is not { Shortfall: null } record || !archive.IsCurrent(record));
        foreach (DateTime cycle in wanting)
        {
            try
            {
                fetcher.Fetch(cycle);
                if (archives)
                {
                    new CycleIntake(suite, pipeline, ledger, archive, reporter).TryTake(cycle, new(Shape: null));
                    reporter.Info($"Fetched {input.Feed!.Name} of {Text.Time(cycle)}.");
                }
            }
            catch (NotPublishedException absent)
            {
                // A recent one is simply not there yet, which its run says once it is late.
                if (archives)
                {
                    reporter.Warn($"The cycle of {Text.Time(cycle)} is passed over: {absent.Message}");
                }
            }
            catch (BadAnswerException error) when (failure is null)
            {
                // One bad cycle must not keep back the others. A second means that the server is in trouble.
                failure = error;
            }
        }

        if (failure is not null)
        {
            throw failure;
        }
    }

    private void FetchReports(DateTime from, DateTime to, DateTime now)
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
            cancellation
        );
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

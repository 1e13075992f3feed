using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Feeds;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// Downloads the past that a pipeline's first models learn from, the newest cycles first. Once that is all there, it is
/// not asked for again.
/// </summary>
internal sealed class FillBack(
    Suite suite,
    Pipeline pipeline,
    Ledger ledger,
    IReporter reporter,
    CancellationToken cancellation
)
{
    /// <summary>The fact that says how far it is, while it runs.</summary>
    public const string Progress = "fill-back-progress";

    private const string Alert = "fill-back";
    private const string Whole = "filled-back";
    private const string Tried = "fill-back-tried";
    private const string Unfinished = "unfinished";

    /// <summary>Archives lack a cycle here and there, which is no reason to call anyone.</summary>
    private const double MostShareLacking = 0.1;

    private const int GrowthOfStages = 3;
    private const int CyclesWorthTraining = 7;

    private static readonly TimeSpan FirstStage = TimeSpan.FromDays(21);
    private static readonly TimeSpan BetweenTries = TimeSpan.FromHours(6);

    private readonly Feeder _feeder = new(suite, pipeline, ledger, reporter, cancellation);
    private int _fetched;
    private long _bytes;

    private TimeSpan Longest => _feeder.Fed.Select(source => source.Input.FillBack).DefaultIfEmpty().Max();

    /// <summary>It stands for all that decides what is to be fetched.</summary>
    private string Wanted =>
        Digests.Of([
            .. _feeder.Fed.Select(source =>
                $"{source.Input.FillBack} {new ForecastArchive(suite, pipeline, source).Settings} "
                + $"{string.Join(' ', source.Input.Leads!)}"
            ),
        ]);

    private bool IsNeeded => Longest > TimeSpan.Zero && ledger.Fact(pipeline.Name, Whole) != Wanted;

    /// <summary>
    /// How far back each model before the last may reach, so that the first need not wait for it all.
    /// </summary>
    public IEnumerable<TimeSpan> EarlyStages()
    {
        for (TimeSpan reach = FirstStage; IsNeeded && 2 * reach <= Longest; reach *= GrowthOfStages)
        {
            yield return reach;
        }
    }

    /// <summary>With a <paramref name="reach"/> it goes back only so far, and leaves the rest for later.</summary>
    public void Fetch(DateTime now, TimeSpan? reach = null)
    {
        if (!IsNeeded)
        {
            ledger.SetProblem(pipeline.Name, Alert, null);
            return;
        }

        ledger.Set(pipeline.Name, Tried, "", Unfinished);
        DateTime StartOf(TimeSpan period) => now - (reach < period ? reach.Value : period);
        DateTime end = now - pipeline.CatchUp;
        string? problem = null;
        foreach (SourceInput source in _feeder.Fed)
        {
            DateTime start = StartOf(source.Input.FillBack);
            problem = _feeder.ProblemOf(() => ArchiveCycles(source, start, now)) ?? problem;
            problem ??= GapIn(source, start, end);
        }

        problem = _feeder.ProblemOf(() =>
            _feeder.FetchReports(StartOf(Longest), end.Date.AddDays(-1), now, onTrouble: null)
        ) ?? problem;
        ledger.SetProblem(pipeline.Name, Alert, problem is null ? null : $"The fill-back is not complete. {problem}");
        if (reach is not null)
        {
            return;
        }

        ledger.Set(pipeline.Name, Progress, "", "");
        ledger.Set(pipeline.Name, Tried, "", Feeder.PeriodOf(now, BetweenTries));
        if (problem is null && CyclesLeft(now) == 0)
        {
            ledger.Set(pipeline.Name, Whole, "", Wanted);
        }
    }

    /// <summary>Goes on with one that was stopped, and asks a few times a day for what one could not get.</summary>
    /// <returns>True where enough has come to train again.</returns>
    public bool Mend(DateTime now)
    {
        if (ledger.Fact(pipeline.Name, Tried) is { } tried && tried != Feeder.PeriodOf(now, BetweenTries))
        {
            Fetch(now);
        }

        return _fetched >= CyclesWorthTraining;
    }

    private static bool HasWholeFields(string folder) =>
        Directory.Exists(folder) && Directory.EnumerateFiles(folder, "*.grib2").Any();

    private int CyclesLeft(DateTime now) =>
        _feeder.Fed.Sum(source => _feeder.Wanting(source, now - source.Input.FillBack, now - pipeline.CatchUp).Count());

    private void ArchiveCycles(SourceInput source, DateTime start, DateTime now)
    {
        // No product is made of these cycles, so one on the grid is no reason to keep their fields.
        FetchOrder order = _feeder.OrderOf(source);
        if (pipeline.Observations?.Feed is not null)
        {
            order = order with { Stations = order.Stations ?? pipeline.ReadStations(reporter) };
        }

        var intake = new CycleIntake(suite, pipeline, ledger, new ForecastArchive(suite, pipeline, source), reporter);
        using var fetcher = new ForecastFetcher(order, reporter, cancellation);
        int left = CyclesLeft(now);
        IOException? failure = null;
        foreach (DateTime cycle in _feeder.Wanting(source, start, now - pipeline.CatchUp))
        {
            left--;

            // Its fields were kept while it was recent, and stations beside them would be a second forecast.
            if (order.Stations is not null && HasWholeFields(order.FolderOf(cycle)))
            {
                continue;
            }

            try
            {
                long before = fetcher.BytesReceived;
                fetcher.Fetch(cycle);
                SayProgress(fetcher.BytesReceived - before, left);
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

    private void SayProgress(long bytesOfCycle, int cyclesLeft)
    {
        // One that was on disk says nothing of the size.
        if (bytesOfCycle == 0)
        {
            return;
        }

        _fetched++;
        _bytes += bytesOfCycle;
        string progress =
            $"The fill-back has fetched {Text.Count(_fetched, "cycle")}, and has {cyclesLeft} to go, "
            + $"of about {Text.Size((double)_bytes / _fetched * cyclesLeft)}.";
        reporter.Info(progress);
        ledger.Set(pipeline.Name, Progress, "", progress);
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
}

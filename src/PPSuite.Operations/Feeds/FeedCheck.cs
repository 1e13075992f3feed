using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Operations.Feeds;

/// <summary>Asks a root for one small piece, to learn whether the feed's layout still holds there.</summary>
internal sealed class FeedCheck(Feed feed, CancellationToken cancellation)
{
    /// <summary>Des Moines, the Mesonet's own airport.</summary>
    private const string Airport = "KDSM";

    /// <summary>By then every service has published a cycle whole, and none has deleted it.</summary>
    private static readonly TimeSpan SureToBeThere = TimeSpan.FromHours(12);

    /// <summary>
    /// The newest cycle, or day of reports, that should be there. A feed that has ended has its last.
    /// </summary>
    public DateTime UsualTime(DateTime now)
    {
        if (feed.HasReports)
        {
            return now.Date.AddDays(-1);
        }

        DateTime end = feed.Files.Select(file => file.Until ?? now).Append(DateTime.MinValue).Max();
        DateTime latest = (end < now ? end : now) - SureToBeThere;
        return feed
            .CycleHours.DefaultIfEmpty()
            .Select(hour => latest.Date.AddHours(hour))
            .Max(cycle => cycle > latest ? cycle.AddDays(-1) : cycle);
    }

    /// <returns>Null where the piece came, and is what it should be.</returns>
    public string? ProblemAt(Uri root, DateTime time)
    {
        Feed alone = feed with { Roots = [root], Retries = 1 };
        DirectoryInfo folder = Directory.CreateTempSubdirectory("ppsuite");
        try
        {
            return feed.HasReports
                ? SampleReports(alone, time, folder.FullName)
                : SampleForecast(alone, time, folder.FullName);
        }
        catch (Exception error) when (error is BadAnswerException or NotPublishedException)
        {
            return error.Message;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private string? SampleReports(Feed alone, DateTime day, string folder)
    {
        var stations = new StationSet([new(Airport)]);
        using var fetcher = new ReportFetcher(alone, stations, folder, WarningsOnly.Silent, cancellation);
        return fetcher.Fetch(day.Date, now: day) > 0 ? null : $"It has no reports of {Airport}.";
    }

    private string? SampleForecast(Feed alone, DateTime cycle, string folder)
    {
        string? variable = feed.Variables.ContainsKey("t2m") ? "t2m" : feed.Variables.Keys.FirstOrDefault();
        TimeSpan lead = feed.Steps.FirstOrDefault(step => step > TimeSpan.Zero);
        if (variable is null || lead == TimeSpan.Zero)
        {
            throw new InputException($"{feed.Name} has nothing to ask for. Give it `variables` and `steps`.");
        }

        using var fetcher = new ForecastFetcher(
            new(alone, [variable], [lead], folder),
            WarningsOnly.Silent,
            cancellation
        );
        fetcher.Sample(cycle);
        return null;
    }
}

using System.Text;
using System.Text.RegularExpressions;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Operations.Basics;

namespace PPSuite.Operations.Feeds;

/// <summary>
/// Downloads some stations' reports, into a folder for each day. A day that may still grow is fetched again.
/// </summary>
internal sealed partial class ReportFetcher(
    Feed feed,
    StationSet stations,
    string folder,
    IReporter reporter,
    CancellationToken cancellation,
    Action? onTrouble = null
) : IDisposable
{
    private const int StationsInRequest = 200;
    private const string Header = "station,valid";
    private const int UsualBytesInDay = 12_000;

    /// <summary>Reports are taken to have come in by so long after their day.</summary>
    private static readonly TimeSpan Lateness = TimeSpan.FromHours(6);

    private readonly FeedClient _client = new(feed, reporter, cancellation) { OnTrouble = onTrouble };
    private readonly string[][] _groups =
    [
        .. stations
            .Stations.Select(IdOf)
            .OfType<string>()
            .Distinct()
            .Order(StringComparer.Ordinal)
            .Chunk(StationsInRequest),
    ];

    /// <summary>The service does not say, so this is a guess at half-hourly reports.</summary>
    public long UsualSizeOfDay => (long)stations.Count * UsualBytesInDay;

    public bool Has(DateTime day) => _groups.All(group => File.Exists(PathOf(day, group, isFinal: true)));

    /// <returns>How many reports it got.</returns>
    public int Fetch(DateTime day, DateTime now)
    {
        bool isFinal = now >= day.AddDays(1) + Lateness;
        int reports = 0;
        foreach (string[] group in _groups.Where(group => !File.Exists(PathOf(day, group, isFinal: true))))
        {
            reports += _client.WithRetries(() => Download(day, group, PathOf(day, group, isFinal)));
            if (isFinal && File.Exists(PathOf(day, group, isFinal: false)))
            {
                File.Delete(PathOf(day, group, isFinal: false));
            }
        }

        return reports;
    }

    /// <summary>One such id would make the service refuse all the others.</summary>
    public void WarnOfOddIds()
    {
        string[] odd = [.. stations.Stations.Where(station => IdOf(station) is null).Select(station => station.Id)];
        if (odd.Length > 0)
        {
            reporter.Warn(
                $"{feed.Name} is not asked for {Text.Some(odd)}, since it knows only ids of 3 or 4 letters and digits. "
                    + "Give those stations their ICAO ids."
            );
        }
    }

    public void Dispose() => _client.Dispose();

    /// <summary>
    /// Its ICAO id, if it has one. The archive drops the K of those in the United States. Null for an id that it
    /// would refuse.
    /// </summary>
    private static string? IdOf(Station station)
    {
        string id = station
            .Aliases.Prepend(station.Id)
            .FirstOrDefault(each => each.Length == 4 && char.IsAsciiLetter(each[0]), station.Id)
            .ToUpperInvariant();
        if (!AcceptedId().IsMatch(id))
        {
            return null;
        }

        return id is ['K', _, _, _] ? id[1..] : id;
    }

    [GeneratedRegex(@"^[A-Z0-9_]{3,4}\z")]
    private static partial Regex AcceptedId();

    private string PathOf(DateTime day, string[] group, bool isFinal) =>
        Path.Join(folder, $"{day:yyyyMMdd}", $"{feed.Name}-{Digests.Of(group)[..8]}{(isFinal ? "" : "-so-far")}.csv");

    private int Download(DateTime day, string[] group, string path)
    {
        var values = new Dictionary<string, object>
        {
            ["stations"] = string.Join('&', group.Select(id => $"station={Uri.EscapeDataString(id)}")),
            ["from"] = $"{day:yyyy-MM-dd}T00:00:00Z",
            ["to"] = $"{day.AddDays(1):yyyy-MM-dd}T00:00:00Z",
        };
        FeedFile layout = feed.LayoutsOf(day) is [[var newest, ..], ..]
            ? newest
            : throw new InputException(
                $"{feed.Name} has no layout for {day:yyyy-MM-dd}. Choose later days, or add one."
            );
        (Uri address, byte[] answer) = _client.Get(Feed.Fill(layout.Path, values));
        string[] lines = [.. Encoding.UTF8.GetString(answer).Split('\n').Where(line => !line.StartsWith('#'))];
        if (lines is not [var header, .. var rows, ""] || !header.StartsWith(Header, StringComparison.Ordinal))
        {
            throw new BadAnswerException(
                $"{address.GetLeftPart(UriPartial.Path)} gave no whole table of reports for {day:yyyy-MM-dd}."
            );
        }

        if (rows.Length == 0 || (File.Exists(path) && File.ReadAllBytes(path).SequenceEqual(answer)))
        {
            return rows.Length;
        }

        using var file = new AtomicFile(path);
        File.WriteAllBytes(file.Temporary, answer);
        try
        {
            ObservationFiles.Open([file.Temporary], new(WarningsOnly.Silent)).Dispose();
        }
        catch (InputException error)
        {
            throw new BadAnswerException(
                $"The reports of {day:yyyy-MM-dd} cannot be read. {error.Message.Replace(file.Temporary, "The answer")}"
            );
        }

        Attribution.Leave(Path.GetDirectoryName(path)!, feed.Attribution);
        file.Commit();
        return rows.Length;
    }
}

using System.Collections.Concurrent;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;

namespace PPSuite.Operations.Feeds;

/// <summary>
/// Downloads the wanted messages of a cycle, by byte ranges from the indexes. A file that is there is whole, so a
/// second run fetches only the rest.
/// </summary>
internal sealed class ForecastFetcher(FetchOrder order, IReporter reporter, CancellationToken cancellation)
    : IDisposable
{
    private readonly FeedClient _client = new(order.Feed, reporter, cancellation);

    // Each serves once, so that a retry asks for a fresh one.
    private readonly ConcurrentDictionary<string, FeedIndex> _indexes = [];

    public bool Has(DateTime cycle) =>
        order.Stations is null
            ? Lacking(cycle).Length == 0
            : order.Variables.All(variable => File.Exists(ExtractOf(cycle, variable)));

    /// <summary>The bytes that are still to be downloaded. Only indexes are read.</summary>
    /// <exception cref="NotPublishedException">The feed lacks a file of the cycle.</exception>
    public long SizeOf(DateTime cycle)
    {
        long bytes = 0;
        ForEach(Lacking(cycle), file =>
        {
            FeedIndex index = _indexes[file.Path] = _client.WithRetries(() => IndexOf(file));
            Interlocked.Add(
                ref bytes,
                file.Pieces.SelectMany(piece => EntriesOf(index, file, piece)).Sum(index.SizeOf)
            );
        });
        return bytes;
    }

    /// <exception cref="NotPublishedException">The feed lacks a file of the cycle.</exception>
    public void Fetch(DateTime cycle, Action<double>? onProgress = null)
    {
        if (Has(cycle))
        {
            return;
        }

        RemoteFile[] files = Lacking(cycle);
        int done = 0;
        ForEach(files, file =>
        {
            _client.WithRetries(() => Download(cycle, file));
            onProgress?.Invoke((double)Interlocked.Increment(ref done) / files.Length);
        });
        if (order.Stations is not null)
        {
            KeepStations(cycle);
        }
    }

    public void Dispose() => _client.Dispose();

    private static IndexEntry[] EntriesOf(FeedIndex index, RemoteFile file, Piece piece) =>
        index.Find(piece.Keys) is [_, ..] found
            ? found
            : throw new BadAnswerException(
                $"The index of {file.Path} has no {piece.Variable} ({Text.Some(piece.Keys)}). Leave that variable "
                    + "or lead out."
            );

    /// <summary>Hidden, where only the stations are to stay.</summary>
    private string GribFolder(DateTime cycle) =>
        order.Stations is null
            ? order.FolderOf(cycle)
            : Path.Join(order.Folder, $".{order.Feed.Name}-{cycle:yyyyMMddHH}");

    /// <summary>Other stations or leads give another name.</summary>
    private string ExtractOf(DateTime cycle, string variable) =>
        Path.Join(order.FolderOf(cycle), $"{order.Feed.Name}-{FetchPlan.NameOf(variable)}-{Settings}.nc");

    private string Settings =>
        field ??= Digests.Of([
            order.Sampling,
            .. order.Leads,
            .. order.Stations!.Stations.Select(station => $"{station.Id} {station.Position}"),
        ])[..8];

    private RemoteFile[] Lacking(DateTime cycle) =>
        [
            .. FetchPlan
                .For(order, cycle)
                .Select(file =>
                    file with
                    {
                        Pieces =
                        [
                            .. file.Pieces.Where(piece => !File.Exists(Path.Join(GribFolder(cycle), piece.FileName))),
                        ],
                    }
                )
                .Where(file => file.Pieces.Length > 0),
        ];

    /// <summary>The first goes alone, so that a cycle that is not there costs one request.</summary>
    private void ForEach(RemoteFile[] files, Action<RemoteFile> work)
    {
        try
        {
            Array.ForEach([.. files.Take(1)], work);
            Parallel.ForEach(
                files.Skip(1),
                new ParallelOptions
                {
                    MaxDegreeOfParallelism = order.Feed.Connections,
                    CancellationToken = cancellation,
                },
                work
            );
        }
        catch (AggregateException error)
        {
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(Errors.Unwrap(error));
        }
    }

    private FeedIndex IndexOf(RemoteFile file)
    {
        Uri address = _client.AddressOf(FeedIndex.PathFor(order.Feed.Kind, file.Path));
        return _indexes.TryRemove(file.Path, out FeedIndex? known)
            ? known
            : FeedIndex.Parse(order.Feed.Kind, _client.Get(address), address);
    }

    private bool Download(DateTime cycle, RemoteFile file)
    {
        FeedIndex index = IndexOf(file);
        Uri address = _client.AddressOf(file.Path);
        foreach (Piece piece in file.Pieces.Where(piece => !File.Exists(Path.Join(GribFolder(cycle), piece.FileName))))
        {
            IndexEntry[] entries = EntriesOf(index, file, piece);
            using var local = new AtomicFile(Path.Join(GribFolder(cycle), piece.FileName));
            foreach (IndexEntry entry in entries)
            {
                byte[] message = _client.Get(address, entry.Offset, entry.Offset + entry.Length - 1);
                MessageCheck.RequireWhole(message, address);
                File.AppendAllBytes(local.Temporary, message);
            }

            MessageCheck.RequireWanted(local.Temporary, entries.Length, cycle, file, piece, address);
            Attribution.Leave(GribFolder(cycle), order.Feed.Attribution);
            local.Commit();
        }

        return true;
    }

    private void KeepStations(DateTime cycle)
    {
        Attribution.Leave(order.FolderOf(cycle), order.Feed.Attribution);
        using (var shared = new SharedFiles())
        {
            foreach (string variable in order.Variables)
            {
                var request = new ForecastRequest(
                    Directory.GetFiles(GribFolder(cycle), "*.grib2"),
                    variable,
                    new(reporter)
                )
                {
                    Target = order.Stations,
                    Sampling = order.Sampling,
                    Leads = order.Leads,
                    Shared = shared,
                };
                using ForecastSource source = ForecastSource.Open(request);
                string path = ExtractOf(cycle, variable);
                new Extractor(new WarningsOnly(reporter), cancellation).Extract(
                    source,
                    variable: 0,
                    source.Leads,
                    path
                );

                // One for other settings would be read as a second forecast of the same time.
                IEnumerable<string> superseded = Directory
                    .GetFiles(order.FolderOf(cycle), Path.GetFileName(path).Replace(Settings, "????????"))
                    .Where(other => other != path);
                foreach (string other in superseded)
                {
                    File.Delete(other);
                }
            }
        }

        Directory.Delete(GribFolder(cycle), recursive: true);
    }
}

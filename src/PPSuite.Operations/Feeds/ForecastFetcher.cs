using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Operations.Feeds;

/// <summary>
/// Downloads the wanted messages of a cycle, by byte ranges from the indexes. A file that is there is whole, so a
/// second run fetches only the rest.
/// </summary>
internal sealed class ForecastFetcher(
    FetchOrder order,
    IReporter reporter,
    CancellationToken cancellation,
    Action? onTrouble = null
) : IDisposable
{
    /// <summary>
    /// So many files that fail all their tries mean that the server is in trouble, and not the files.
    /// </summary>
    private const int MostFailedFiles = 3;

    private readonly FeedClient _client = new(order.Feed, reporter, cancellation) { OnTrouble = onTrouble };

    // Each serves once, so that a retry asks for a fresh one.
    private readonly ConcurrentDictionary<(string, TimeSpan), (string Path, FeedIndex Index)> _indexes = [];

    public CycleFolders Folders { get; } = new(order, reporter, cancellation);

    public long BytesReceived => _client.BytesReceived;

    public bool Has(DateTime cycle) => Folders.IsShownWhole(cycle);

    /// <summary>The bytes that can be downloaded now. Only indexes are read, or else one file.</summary>
    /// <exception cref="NotPublishedException">The feed has nothing new of the cycle.</exception>
    public long SizeOf(DateTime cycle)
    {
        if (order.Feed.Kind == FeedKind.Dwd && Lacking(cycle) is [var first, ..] lacking)
        {
            return _client.Get(first.Paths[0]).Bytes.LongLength * lacking.Length;
        }

        long bytes = 0;
        Exception? failure = ForEach(cycle, Lacking(cycle), file =>
        {
            (_, FeedIndex index) = _indexes[(file.Paths[0], file.Step)] = _client.WithRetries(() => IndexOf(file));
            Interlocked.Add(
                ref bytes,
                file.Pieces.SelectMany(piece => EntriesOf(index, file, piece)).Sum(index.SizeOf)
            );
        });
        if (bytes == 0 && failure is not null)
        {
            ExceptionDispatchInfo.Throw(failure);
        }

        return bytes;
    }

    /// <summary>What has come is kept, also where the rest fails.</summary>
    /// <exception cref="NotPublishedException">The feed lacks a file of the cycle.</exception>
    public void Fetch(DateTime cycle, Action<double>? onProgress = null)
    {
        if (Has(cycle))
        {
            return;
        }

        RemoteFile[] files = Lacking(cycle);
        int done = 0;
        Exception? failure = ForEach(cycle, files, file =>
        {
            _client.WithRetries(() => Download(cycle, file));
            double share = (double)Interlocked.Increment(ref done) / files.Length;
            onProgress?.Invoke(share);
        });

        // Showing the same again would make the cycle run again.
        bool isUnshown = Folders.HasBegun(cycle) && !Directory.Exists(order.FolderOf(cycle));
        if (failure is null || done > 0 || isUnshown)
        {
            FetchCoordinates(cycle);
            Folders.Show(cycle, isWhole: failure is null);
        }

        if (failure is not null)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    /// <summary>Downloads and checks one message of each kind of file.</summary>
    public void Sample(DateTime cycle)
    {
        IEnumerable<RemoteFile> oneOfEach = FetchPlan.For(order, cycle).Where(file => file.Member is null or 1);
        foreach (RemoteFile file in oneOfEach)
        {
            Download(cycle, file, mostMessages: 1);
        }
    }

    public void Dispose() => _client.Dispose();

    private IndexEntry[] EntriesOf(FeedIndex index, RemoteFile file, Piece piece) =>
        index.Find(piece.Keys, file.Step, order.Feed.Bucket) is [_, ..] found
            ? found
            : throw new BadAnswerException(
                $"The index of {file.Paths[0]} has no {piece.Variable} ({Text.Some(piece.Keys)}). Leave that variable "
                    + "or lead out."
            );

    private RemoteFile[] Lacking(DateTime cycle) =>
        [
            .. FetchPlan
                .For(order, cycle)
                .Select(file => file with { Pieces = [.. file.Pieces.Where(piece => !Folders.Has(cycle, piece))] })
                .Where(file => file.Pieces.Length > 0),
        ];

    /// <summary>
    /// A file that fails does not stop the others. The first and the last go alone, so that a cycle that is not there
    /// costs two files' requests.
    /// </summary>
    /// <returns>Null where all went well. A bad answer comes before a missing file.</returns>
    private Exception? ForEach(DateTime cycle, RemoteFile[] files, Action<RemoteFile> work)
    {
        ConcurrentQueue<Exception> bad = [];
        ConcurrentQueue<Exception> absent = [];
        void Try(RemoteFile file)
        {
            try
            {
                if (bad.Count < MostFailedFiles)
                {
                    work(file);
                }
            }
            catch (Exception error) when (error is BadAnswerException or NotPublishedException)
            {
                (error is BadAnswerException ? bad : absent).Enqueue(error);
            }
        }

        RemoteFile[] ends = files.Length > 1 ? [files[0], files[^1]] : files;
        Array.ForEach(ends, Try);
        if (bad.Count + absent.Count < ends.Length || Folders.HasBegun(cycle))
        {
            InParallel(files.Except(ends), Try);
        }

        return bad.Concat(absent).FirstOrDefault();
    }

    private void InParallel(IEnumerable<RemoteFile> files, Action<RemoteFile> work)
    {
        try
        {
            Parallel.ForEach(
                files,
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
            ExceptionDispatchInfo.Throw(Errors.Unwrap(error));
        }
    }

    private (string Path, FeedIndex Index) IndexOf(RemoteFile file)
    {
        if (order.Feed.Kind == FeedKind.Dwd)
        {
            return (file.Paths[0], FeedIndex.OfWholeFile(file.Pieces[0].Keys[0]));
        }

        if (_indexes.TryRemove((file.Paths[0], file.Step), out (string, FeedIndex) known))
        {
            return known;
        }

        foreach (string path in file.Paths.SkipLast(1))
        {
            try
            {
                return (path, IndexAt(path));
            }
            catch (NotPublishedException)
            {
                // The day on which a new layout begins is often not the one that was announced.
            }
        }

        return (file.Paths[^1], IndexAt(file.Paths[^1]));
    }

    private FeedIndex IndexAt(string path)
    {
        Answer answer = _client.Get(FeedIndex.PathFor(order.Feed.Kind, path));
        return FeedIndex.Parse(order.Feed.Kind, answer.Bytes, answer.Address);
    }

    /// <summary>They come with each cycle, since a grid may change from one to the next.</summary>
    private void FetchCoordinates(DateTime cycle)
    {
        if (Folders.CoordinatesOf(cycle) is not { } path || File.Exists(path))
        {
            return;
        }

        using var local = new AtomicFile(path);
        foreach (string remote in FetchPlan.PathsOfPositions(order.Feed, cycle))
        {
            Answer answer = _client.Get(remote);
            MessageCheck.RequireWhole(answer.Bytes, answer.Address);
            File.AppendAllBytes(local.Temporary, answer.Bytes);
        }

        local.Commit();
    }

    private bool Download(DateTime cycle, RemoteFile file, int mostMessages = int.MaxValue)
    {
        (string path, FeedIndex index) = IndexOf(file);
        foreach (Piece piece in file.Pieces.Where(piece => !Folders.Has(cycle, piece)))
        {
            IndexEntry[] entries = [.. EntriesOf(index, file, piece).Take(mostMessages)];
            using var local = new AtomicFile(Path.Join(Folders.HiddenOf(cycle), piece.FileName));
            Uri? address = null;
            foreach (IndexEntry entry in entries)
            {
                long? first = order.Feed.Kind == FeedKind.Dwd ? null : entry.Offset;
                (address, byte[] message) = _client.Get(path, first, first + entry.Length - 1);
                MessageCheck.RequireWhole(message, address);
                File.AppendAllBytes(local.Temporary, message);
            }

            MessageCheck.RequireWanted(local.Temporary, entries.Length, cycle, file, piece, address!);
            local.Commit();
        }

        return true;
    }
}

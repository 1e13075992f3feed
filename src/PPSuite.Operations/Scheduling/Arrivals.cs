using System.Diagnostics;
using System.IO.Enumeration;
using PPSuite.Engine.Notes;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Scheduling;

/// <summary>
/// Hears of a pipeline's forecast files as they are written, and says when they may have settled. A file system that
/// gives no events leaves it silent.
/// </summary>
internal sealed class Arrivals(Pipeline pipeline, Action<string> warn) : IDisposable
{
    // File times are coarser than events.
    private static readonly TimeSpan Slack = TimeSpan.FromMilliseconds(200);

    private readonly Lock _gate = new();
    private readonly Dictionary<string, FileSystemWatcher?> _watchers = [];
    private readonly string[] _patterns =
    [
        .. pipeline.InputPatterns.Select(path => path.Wildcard.Replace("**/", "*") + "*"),
    ];

    // Of the events that nothing has been told of, as Stopwatch's timestamps.
    private long? _first;
    private long _last;

    public string PipelineName => pipeline.Name;

    /// <summary>
    /// Called often. While files keep coming it is true now and then, because an earlier cycle's may be complete.
    /// </summary>
    public bool TakeIfSettled()
    {
        WatchFolders();
        lock (_gate)
        {
            if (_first is not { } first || Stopwatch.GetElapsedTime(first) < pipeline.First.Input.Settle + Slack)
            {
                return false;
            }

            _first = _last == first ? null : _last;
            return true;
        }
    }

    public void Dispose()
    {
        foreach (FileSystemWatcher? watcher in _watchers.Values)
        {
            watcher?.Dispose();
        }
    }

    /// <summary>A folder may be made, or removed, while the daemon runs.</summary>
    private void WatchFolders()
    {
        foreach (string root in pipeline.InputPatterns.Select(path => path.Root))
        {
            if (!Directory.Exists(root))
            {
                _watchers.Remove(root, out FileSystemWatcher? gone);
                gone?.Dispose();
            }
            else if (!_watchers.ContainsKey(root))
            {
                _watchers[root] = Watch(root);
                Note();
            }
        }
    }

    private FileSystemWatcher? Watch(string root)
    {
        var watcher = new FileSystemWatcher(root) { IncludeSubdirectories = true };
        watcher.Created += Hear;
        watcher.Changed += Hear;
        watcher.Renamed += Hear;

        // Events were lost, and any of them may have been ours.
        watcher.Error += (_, _) => Note();
        try
        {
            watcher.EnableRaisingEvents = true;
            return watcher;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            watcher.Dispose();
            warn($"{root} cannot be watched ({error.Message.TrimEnd('.')}), so its cycles start on the schedule.");
            return null;
        }
    }

    private void Hear(object sender, FileSystemEventArgs change)
    {
        // A folder that is moved in brings its files with no event of their own.
        bool isNewFolder = change.ChangeType != WatcherChangeTypes.Changed && Directory.Exists(change.FullPath);
        bool isOfInterest =
            isNewFolder
            || _patterns.Any(pattern =>
                FileSystemName.MatchesSimpleExpression(pattern, change.FullPath, ignoreCase: false)
            );
        if (isOfInterest)
        {
            Note();
        }
    }

    private void Note()
    {
        lock (_gate)
        {
            _last = Stopwatch.GetTimestamp();
            _first ??= _last;
        }
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Files;

/// <summary>
/// Temporary files and folders have their process in their names, so that a later one can remove what a killed one
/// left.
/// </summary>
internal static partial class Leftovers
{
    private const int RandomLetters = 8;
    private const int EntriesOfLargeFolder = 200;

    /// <summary>No writer is silent for so long, so what is older is stale even if another machine made it.</summary>
    private static readonly TimeSpan LongestWrite = TimeSpan.FromDays(2);

    /// <summary>A large folder is not listed again for each file that is written to it.</summary>
    private static readonly TimeSpan BetweenSweeps = TimeSpan.FromMinutes(10);

    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = FileAttributes.ReparsePoint };
    private static readonly ConcurrentDictionary<(string Folder, string Pattern), long> Swept = [];

    /// <summary>Tells the processes whose numbers mean the same: those of one host and container.</summary>
    private static readonly Lazy<string> Machine = new(() =>
    {
        string place = Environment.MachineName + new FileInfo("/proc/self/ns/pid").LinkTarget;
        return $"{place.Aggregate(0u, (hash, letter) => 31 * hash + letter):x8}";
    });

    /// <summary>The part of a name that says who made it.</summary>
    public static string NewTag() =>
        $"{Machine.Value}-{Environment.ProcessId}-{Guid.NewGuid().ToString("N")[..RandomLetters]}";

    /// <summary>Removes those of a folder's entries that fit a pattern and whose process has ended.</summary>
    public static void Sweep(string folder, string pattern)
    {
        long now = Stopwatch.GetTimestamp();
        if (Swept.TryGetValue((folder, pattern), out long last) && Stopwatch.GetElapsedTime(last, now) < BetweenSweeps)
        {
            return;
        }

        FileSystemInfo[] entries = Directory.Exists(folder)
            ? new DirectoryInfo(folder).GetFileSystemInfos("*", Everything)
            : [];
        if (entries.Length > EntriesOfLargeFolder)
        {
            Swept[(folder, pattern)] = now;
        }

        foreach (
            FileSystemInfo entry in entries.Where(each => FileSystemName.MatchesSimpleExpression(pattern, each.Name))
        )
        {
            try
            {
                if (IsStale(entry))
                {
                    Remove(entry);
                }
            }
            catch (Exception error) when (error is UnauthorizedAccessException or IOException)
            {
                // It is another user's, or another process is removing it.
            }
        }
    }

    private static bool IsStale(FileSystemInfo entry)
    {
        if (Tag().Match(entry.Name) is not { Success: true, Groups: var tag })
        {
            return false;
        }

        return tag["machine"].Value == Machine.Value
            ? !Directory.Exists($"/proc/{tag["process"]}")
            : DateTime.UtcNow - entry.LastWriteTimeUtc > LongestWrite;
    }

    private static void Remove(FileSystemInfo entry)
    {
        if (entry is DirectoryInfo folder)
        {
            folder.Delete(recursive: true);
        }
        else
        {
            entry.Delete();
        }
    }

    /// <summary>PPSuite 1.0 gave its temporary files no machine and no process.</summary>
    [GeneratedRegex(@"[.-](?:(?<machine>[0-9a-f]{8})-(?<process>[0-9]+)-[0-9a-f]{8}(?:\.tmp)?|[0-9a-f]{8}\.tmp)$")]
    private static partial Regex Tag();
}

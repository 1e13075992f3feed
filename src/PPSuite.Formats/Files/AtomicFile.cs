using System.Text.RegularExpressions;

namespace PPSuite.Formats.Files;

/// <summary>
/// A file that is written under a temporary name, and takes its own only once it is whole and flushed.
/// </summary>
internal sealed partial class AtomicFile : IDisposable
{
    private const int RandomLetters = 8;
    private const string Extension = ".tmp";

    /// <summary>No writer is silent for so long, so what is older is stale even if another machine made it.</summary>
    private static readonly TimeSpan LongestWrite = TimeSpan.FromDays(2);

    /// <summary>Tells the processes whose numbers mean the same: those of one host and container.</summary>
    private static readonly Lazy<string> Machine = new(() =>
    {
        string place = Environment.MachineName + new FileInfo("/proc/self/ns/pid").LinkTarget;
        return $"{place.Aggregate(0u, (hash, letter) => 31 * hash + letter):x8}";
    });

    public AtomicFile(string target)
    {
        Target = Path.GetFullPath(target);
        if (Directory.Exists(Target))
        {
            throw new InputException($"{target}: this is a folder. Name a file to write.");
        }

        string folder = Path.GetDirectoryName(Target)!;
        string random = Guid.NewGuid().ToString("N")[..RandomLetters];
        Temporary = Path.Join(
            folder,
            $".{Path.GetFileName(Target)}.{Machine.Value}-{Environment.ProcessId}-{random}{Extension}"
        );
        try
        {
            Directory.CreateDirectory(folder);
            File.Create(Temporary).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"{target}: it cannot be written ({error.Message}). Check the folder's permissions and free space.",
                error
            );
        }
    }

    public string Target { get; }

    public string Temporary { get; }

    public static void Write(string target, Action<Stream> write)
    {
        using var file = new AtomicFile(target);
        using (FileStream stream = File.Create(file.Temporary))
        {
            write(stream);
        }

        file.Commit();
    }

    public static void WriteText(string target, string text) =>
        Write(target, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));

    /// <summary>
    /// Removes what killed writers of a file left. Only for a caller that knows that nobody else is writing it.
    /// </summary>
    public static void RemoveLeftovers(string target)
    {
        foreach ((FileInfo file, Match name) in TemporariesBeside(target))
        {
            if (name.Groups["target"].Value == Path.GetFileName(target))
            {
                file.Delete();
            }
        }
    }

    /// <summary>Removes from a file's folder what writers left that are no longer running.</summary>
    public static void RemoveStale(string target)
    {
        foreach ((FileInfo file, Match name) in TemporariesBeside(target))
        {
            bool hasDied =
                name.Groups["machine"].Value == Machine.Value && !Directory.Exists($"/proc/{name.Groups["process"]}");
            try
            {
                if (hasDied || DateTime.UtcNow - file.LastWriteTimeUtc > LongestWrite)
                {
                    file.Delete();
                }
            }
            catch (UnauthorizedAccessException)
            {
                // It is another user's, in a folder that is shared.
            }
        }
    }

    public void Commit()
    {
        using (var stream = new FileStream(Temporary, FileMode.Open, FileAccess.Write))
        {
            stream.Flush(flushToDisk: true);
        }

        File.Move(Temporary, Target, overwrite: true);
    }

    public void Dispose() => File.Delete(Temporary);

    private static IEnumerable<(FileInfo File, Match Name)> TemporariesBeside(string target)
    {
        var folder = new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(target))!);
        FileInfo[] hidden = folder.Exists ? folder.GetFiles($".*{Extension}") : [];
        return hidden
            .Select(file => (File: file, Name: TemporaryName().Match(file.Name)))
            .Where(each => each.Name.Success);
    }

    [GeneratedRegex(@"^\.(?<target>.+)\.(?:(?<machine>[0-9a-f]{8})-(?<process>[0-9]+)-)?[0-9a-f]{8}\.tmp$")]
    private static partial Regex TemporaryName();
}

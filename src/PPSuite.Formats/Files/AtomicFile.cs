using System.Text.RegularExpressions;

namespace PPSuite.Formats.Files;

/// <summary>
/// A file that is written under a temporary name, and takes its own only once it is whole and flushed.
/// </summary>
internal sealed partial class AtomicFile : IDisposable
{
    private const string Extension = ".tmp";

    public AtomicFile(string target)
    {
        Target = Path.GetFullPath(target);
        bool replacesStore = Path.GetFileName(Target).Contains(".zarr", StringComparison.OrdinalIgnoreCase);
        if (Directory.Exists(Target) && !(replacesStore && InputPaths.IsZarrStore(Target)))
        {
            throw new InputException($"{target}: this is a folder. Name a file to write.");
        }

        string folder = Path.GetDirectoryName(Target)!;
        Temporary = TemporaryBeside(Target);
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

    /// <summary>A hidden name in the same folder. What killed writers have left in that folder is removed.</summary>
    public static string TemporaryBeside(string target)
    {
        string folder = Path.GetDirectoryName(target)!;
        Leftovers.Sweep(folder, $".*{Extension}");
        return Path.Join(folder, $".{Path.GetFileName(target)}.{Leftovers.NewTag()}{Extension}");
    }

    public void Commit()
    {
        foreach (string file in WrittenPath.FilesIn(Temporary))
        {
            using var stream = new FileStream(Path.Join(Temporary, file), FileMode.Open, FileAccess.Write);
            stream.Flush(flushToDisk: true);
        }

        WrittenPath.Move(Temporary, Target);
    }

    public void Dispose() => WrittenPath.Delete(Temporary);

    private static IEnumerable<(FileInfo File, Match Name)> TemporariesBeside(string target)
    {
        var folder = new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(target))!);
        FileInfo[] hidden = folder.Exists ? folder.GetFiles($".*{Extension}") : [];
        return hidden
            .Select(file => (File: file, Name: TemporaryName().Match(file.Name)))
            .Where(each => each.Name.Success);
    }

    [GeneratedRegex(@"^\.(?<target>.+?)\.(?:[0-9a-f]{8}-[0-9]+-)?[0-9a-f]{8}\.tmp$")]
    private static partial Regex TemporaryName();
}

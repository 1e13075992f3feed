namespace PPSuite.Formats.Files;

/// <summary>
/// A file that is written under a temporary name, and takes its own only once it is whole and flushed.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private const int RandomLetters = 8;
    private const string Extension = ".tmp";

    public AtomicFile(string target)
    {
        Target = Path.GetFullPath(target);
        if (Directory.Exists(Target))
        {
            throw new InputException($"{target}: this is a folder. Name a file to write.");
        }

        string folder = Path.GetDirectoryName(Target)!;
        string random = Guid.NewGuid().ToString("N")[..RandomLetters];
        Temporary = Path.Join(folder, $".{Path.GetFileName(Target)}.{random}{Extension}");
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
        var folder = new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(target))!);
        string prefix = $".{Path.GetFileName(target)}.";
        foreach (FileInfo file in folder.Exists ? folder.GetFiles($".*{Extension}") : [])
        {
            if (
                file.Name.StartsWith(prefix, StringComparison.Ordinal)
                && file.Name.Length == prefix.Length + RandomLetters + Extension.Length
            )
            {
                file.Delete();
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
}

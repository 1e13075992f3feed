namespace PPSuite.Formats.Files;

/// <summary>A private folder under TMPDIR that goes when the process ends.</summary>
internal static class Scratch
{
    private static readonly Lazy<DirectoryInfo> Folder = new(() =>
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("ppsuite-");
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Remove();
        return folder;
    });

    public static string NewPath() => Path.Join(Folder.Value.FullName, Path.GetRandomFileName());

    public static void Remove()
    {
        if (Folder.IsValueCreated && Directory.Exists(Folder.Value.FullName))
        {
            Folder.Value.Delete(recursive: true);
        }
    }
}

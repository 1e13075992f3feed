namespace PPSuite.Formats.Files;

/// <summary>
/// A private folder under TMPDIR that goes when the process ends, or after a kill when the next one starts.
/// </summary>
internal static class Scratch
{
    private const string Prefix = "ppsuite-";

    private static readonly Lazy<DirectoryInfo> Folder = new(() =>
    {
        DirectoryInfo folder = NewFolder(Prefix);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Remove();
        return folder;
    });

    public static string NewPath() => Path.Join(Folder.Value.FullName, Path.GetRandomFileName());

    /// <summary>Another private folder, which the caller removes. Those of killed processes are removed now.</summary>
    public static DirectoryInfo NewFolder(string prefix)
    {
        const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        Leftovers.Sweep(Path.GetTempPath(), $"{Prefix}*");
        string path = Path.Join(Path.GetTempPath(), prefix + Leftovers.NewTag());
        return OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(path)
            : Directory.CreateDirectory(path, OwnerOnly);
    }

    public static void Remove()
    {
        if (Folder.IsValueCreated && Directory.Exists(Folder.Value.FullName))
        {
            Folder.Value.Delete(recursive: true);
        }
    }
}

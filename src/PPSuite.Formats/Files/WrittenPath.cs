using System.Runtime.InteropServices;

namespace PPSuite.Formats.Files;

/// <summary>What we have written under one name: a file, or the folder of a Zarr store.</summary>
internal static partial class WrittenPath
{
    /// <summary>In order, and by their paths within it. A file has only itself, under the empty path.</summary>
    public static string[] FilesIn(string path)
    {
        if (!Directory.Exists(path))
        {
            return [""];
        }

        var everything = new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = 0 };
        return
        [
            .. Directory
                .GetFiles(path, "*", everything)
                .Select(file => Path.GetRelativePath(path, file))
                .Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>
    /// Gives it another name, in place of what has that. No folder can replace another in one step, so for a moment
    /// there is no store of that name. A reader never finds half of one.
    /// </summary>
    public static void Move(string path, string target)
    {
        if (!Directory.Exists(path))
        {
            File.Move(path, target, overwrite: true);
            return;
        }

        string old = AtomicFile.TemporaryBeside(target);
        if (InputPaths.IsZarrStore(target))
        {
            Directory.Move(target, old);
        }

        Directory.Move(path, target);
        Delete(old);
    }

    /// <summary>
    /// Gives a symbolic link another's name in one step. File.Move refuses one that leads to a folder.
    /// </summary>
    public static void MoveLink(string link, string target)
    {
        if (Rename(link, target) != 0)
        {
            throw new IOException($"{target}: {Marshal.GetLastPInvokeErrorMessage()}.");
        }
    }

    public static void Delete(string path)
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else
        {
            File.Delete(path);
        }
    }

    [LibraryImport("libc", EntryPoint = "rename", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Rename(string from, string to);
}

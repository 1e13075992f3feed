using Microsoft.Extensions.FileSystemGlobbing;

namespace PPSuite.Formats.Files;

internal static class InputPaths
{
    /// <summary>The files that make a folder a Zarr store, of version 2 or 3.</summary>
    public static readonly string[] ZarrMarkers = [".zgroup", ".zmetadata", "zarr.json"];

    // Indexes, checksums, notes and unfinished downloads lie beside data without being data.
    private static readonly string[] Companions =
    [
        ".idx",
        ".index",
        ".md5",
        ".sha256",
        ".tmp",
        ".part",
        ".partial",
        ".notes",
    ];

    /// <summary>
    /// The files that files, folders and globs stand for, each once. Each must stand for at least one.
    /// </summary>
    public static IReadOnlyList<string> Expand(IEnumerable<string> patterns)
    {
        List<string> all = [];
        foreach (string pattern in patterns)
        {
            IReadOnlyList<string> files = Match(pattern);
            if (files.Count == 0)
            {
                throw new InputException($"{pattern}: {WhyNothing(pattern)}");
            }

            all.AddRange(files);
        }

        return [.. all.DistinctBy(Path.GetFullPath)];
    }

    /// <summary>A Zarr store counts as one file.</summary>
    public static IReadOnlyList<string> Match(string pattern)
    {
        if (File.Exists(pattern) || IsZarrStore(pattern))
        {
            return [pattern];
        }

        (string root, string glob) = Split(pattern);
        if (!Directory.Exists(root))
        {
            return [];
        }

        Matcher matcher = new Matcher(StringComparison.Ordinal).AddInclude(glob);
        matcher.AddIncludePatterns(ZarrMarkers.Select(marker => $"{glob.TrimEnd('/')}/{marker}"));
        string[] found = [.. matcher.GetResultsInFullPath(root).Select(path => Path.GetRelativePath(root, path))];
        HashSet<string> stores =
        [
            .. found
                .Where(path => ZarrMarkers.Contains(Path.GetFileName(path)))
                .Select(path => Path.GetDirectoryName(path)!),
        ];
        return
        [
            .. found
                .Select(path => StoreOf(path, stores) ?? path)
                .Distinct()
                .Where(IsData)
                .Select(path => root == "." ? path : Path.Join(root, path))
                .Order(StringComparer.Ordinal),
        ];
    }

    public static bool IsCompanion(string path) => Companions.Contains(Path.GetExtension(path));

    public static bool IsZarrStore(string path) =>
        Directory.Exists(path) && ZarrMarkers.Any(marker => File.Exists(Path.Join(path, marker)));

    /// <summary>The outermost store that a file lies in, or null.</summary>
    private static string? StoreOf(string path, HashSet<string> stores)
    {
        string? outermost = null;
        for (
            string? folder = path;
            stores.Count > 0 && !string.IsNullOrEmpty(folder);
            folder = Path.GetDirectoryName(folder)
        )
        {
            if (stores.Contains(folder))
            {
                outermost = folder;
            }
        }

        return outermost;
    }

    /// <summary>
    /// The folder before the first star, and the glob within it. A folder stands for all that is below it.
    /// </summary>
    private static (string Root, string Glob) Split(string pattern)
    {
        int star = pattern.IndexOf('*');
        if (star < 0 || Directory.Exists(pattern))
        {
            return (pattern, "**/*");
        }

        int slash = pattern.LastIndexOf('/', star);
        return slash < 0 ? (".", pattern) : (pattern[..(slash + 1)], pattern[(slash + 1)..]);
    }

    private static bool IsData(string path)
    {
        bool isHidden = path.Split('/').Any(part => part.StartsWith('.'));
        bool isParquetMarker = Path.GetFileName(path) is "_SUCCESS" or "_metadata" or "_common_metadata";
        return !isHidden && !isParquetMarker && !IsCompanion(path);
    }

    private static string WhyNothing(string pattern)
    {
        if (Directory.Exists(pattern))
        {
            return "the folder holds no files. Check that the data has arrived.";
        }

        return pattern.Contains('*')
            ? "no file matches. Check the pattern."
            : "no such file or folder. Check the path.";
    }
}

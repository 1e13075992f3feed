using Microsoft.Extensions.FileSystemGlobbing;

namespace PPSuite.Formats;

internal static class InputPaths
{
    // Indexes, checksums, notes and unfinished downloads lie beside data without being data.
    private static readonly string[] Companions = [".idx", ".index", ".md5", ".sha256", ".tmp", ".part", ".partial", ".notes"];

    /// <summary>The files that files, folders and globs stand for, each once. Each must stand for at least one.</summary>
    public static IReadOnlyList<string> Expand(IEnumerable<string> patterns) =>
        [.. patterns.SelectMany(pattern => Match(pattern) is { Count: > 0 } files ? files : throw Nothing(pattern)).DistinctBy(Path.GetFullPath)];

    public static IReadOnlyList<string> Match(string pattern)
    {
        if (File.Exists(pattern))
        {
            return [pattern];
        }

        int star = pattern.IndexOf('*'), slash = star < 0 ? -1 : pattern.LastIndexOf('/', star);
        (string root, string glob) = Directory.Exists(pattern) || star < 0 ? (pattern, "**/*") : (slash < 0 ? "." : pattern[..(slash + 1)], pattern[(slash + 1)..]);
        if (!Directory.Exists(root))
        {
            return [];
        }

        return [.. new Matcher(StringComparison.Ordinal).AddInclude(glob).GetResultsInFullPath(root)
            .Select(path => Path.GetRelativePath(root, path))
            .Where(path => !path.Split('/').Any(part => part.StartsWith('.')) && !Companions.Contains(Path.GetExtension(path)))
            .Select(path => root == "." ? path : Path.Join(root, path)).Order(StringComparer.Ordinal)];
    }

    private static InputException Nothing(string pattern) => new(
        Directory.Exists(pattern) ? $"{pattern}: the folder holds no files. Check that the data has arrived."
        : pattern.Contains('*') ? $"{pattern}: no file matches. Check the pattern."
        : $"{pattern}: no such file or folder. Check the path.");
}

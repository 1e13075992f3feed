using Microsoft.Extensions.FileSystemGlobbing;

namespace PPSuite.Formats.Files;

internal static class InputPaths
{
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

    public static IReadOnlyList<string> Match(string pattern)
    {
        if (File.Exists(pattern))
        {
            return [pattern];
        }

        (string root, string glob) = Split(pattern);
        if (!Directory.Exists(root))
        {
            return [];
        }

        return
        [
            .. new Matcher(StringComparison.Ordinal)
                .AddInclude(glob)
                .GetResultsInFullPath(root)
                .Select(path => Path.GetRelativePath(root, path))
                .Where(IsData)
                .Select(path => root == "." ? path : Path.Join(root, path))
                .Order(StringComparer.Ordinal),
        ];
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
        return !isHidden && !Companions.Contains(Path.GetExtension(path));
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

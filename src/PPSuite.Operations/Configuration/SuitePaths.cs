namespace PPSuite.Operations.Configuration;

/// <summary>
/// How paths are stored, so that they follow a suite that is moved or copied: relative to suite.yaml, unless that names
/// them by an absolute path outside its folder.
/// </summary>
internal sealed class SuitePaths(Suite suite)
{
    private readonly string[] _absoluteRoots =
    [
        .. suite
            .Pipelines.SelectMany(pipeline => pipeline.PathsOfCycles.Concat(pipeline.Observations?.Paths ?? []))
            .Where(template => Path.IsPathRooted(template.Pattern))
            .Select(template => template.Root),
    ];

    public static bool IsWithin(string folder, string path) =>
        path == folder || path.StartsWith(folder.TrimEnd('/') + '/', StringComparison.Ordinal);

    public string Stored(string path) => IsPinned(path) ? path : Path.GetRelativePath(suite.Folder, path);

    public string Here(string stored) => Path.GetFullPath(stored, suite.Folder);

    /// <summary>
    /// Also for release 1.0, which stored absolute paths. What follows the suite's old folder in them is known from the
    /// pipeline's patterns.
    /// </summary>
    public string Here(string stored, string pipeline, DateTime cycle)
    {
        if (!Path.IsPathRooted(stored) || IsPinned(stored))
        {
            return Here(stored);
        }

        IEnumerable<string> starts = (suite.Find(pipeline)?.PathsOfCycles ?? [])
            .Select(template => Path.GetRelativePath(suite.Folder, template.At(cycle)).Split('*')[0])
            .OrderByDescending(start => start.Length);
        foreach (string start in starts)
        {
            string below = start.Replace("../", "");
            int at = stored.LastIndexOf('/' + below, StringComparison.Ordinal);
            if (at >= 0)
            {
                return Here(start[..^below.Length] + stored[(at + 1)..]);
            }
        }

        return stored;
    }

    private bool IsPinned(string path) =>
        !IsWithin(suite.Folder, path) && _absoluteRoots.Any(root => IsWithin(root, path));
}

namespace PPSuite.Engine.Models.Plugins;

/// <summary>Where plugins are looked for.</summary>
internal static class PluginFolders
{
    public static string Bundled => Path.Join(AppContext.BaseDirectory, "plugins");

    /// <summary>The command itself, which offers <c>auto</c>.</summary>
    public static string Host => Path.Join(AppContext.BaseDirectory, "ppsuite");

    /// <summary><paramref name="folders"/>, and then those in PPSUITE_PLUGINS.</summary>
    public static IEnumerable<string> DropIn(IEnumerable<string> folders)
    {
        string variable = Environment.GetEnvironmentVariable("PPSUITE_PLUGINS") ?? "";
        return folders
            .Concat(variable.Split(':', StringSplitOptions.RemoveEmptyEntries))
            .Select(folder => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)))
            .Where(folder => folder != Bundled);
    }

    /// <summary>
    /// Those in a folder and one level below. The baselines come first, being the most used and the quickest to load.
    /// </summary>
    public static IEnumerable<string> LibrariesIn(string folder)
    {
        if (!Directory.Exists(folder))
        {
            return [];
        }

        var depth = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 1 };
        return Directory
            .GetFiles(folder, "*.dll", depth)
            .OrderBy(
                path => path.EndsWith("/PPSuite.Baselines.dll", StringComparison.Ordinal) ? "" : path,
                StringComparer.Ordinal
            );
    }
}

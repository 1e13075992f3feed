using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// Tries each dropped-in plugin in a process of its own, so that one that crashes or hangs as it loads is kept out of
/// every job.
/// </summary>
internal static class PluginSurvey
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan BetweenTries = TimeSpan.FromMinutes(30);
    private static readonly Lazy<SurveyedPlugin[]> BundledPlugins = new(() =>
        [.. Catalogs.Bundled().Entries.Select(Describe)]
    );

    public static SurveyedPlugin[] Bundled => BundledPlugins.Value;

    /// <summary>The dropped-in plugins. A ledger remembers them, so that only a changed file is tried again.</summary>
    public static SurveyedPlugin[] Of(IEnumerable<string> folders, Ledger? ledger, CancellationToken cancellation)
    {
        List<SurveyedPlugin> found = [];
        foreach ((string folder, string path) in Libraries(folders).DistinctBy(each => each.Path))
        {
            SurveyedPlugin plugin = RecallOrTry(path, StampOf(folder, path), ledger, cancellation);
            bool isPlainLibrary = plugin is { Methods: [], Variables: [], Problem: null };
            if (!isPlainLibrary)
            {
                found.Add(WithoutClashes(plugin, [.. Bundled, .. found]));
            }
        }

        return [.. found];
    }

    public static SurveyedPlugin Try(string path, DateTime now, CancellationToken cancellation)
    {
        if (PluginFile.IsPlainLibrary(path))
        {
            return new(path, "", [], Problem: null);
        }

        JobResult result = JobProcess.Run(new(JobKind.SurveyPlugin) { Words = [path] }, Limit, cancellation).Result;
        if (result.State != JobState.Done)
        {
            return new(path, "", result.Methods, $"it failed to load: {result.Message} Mend it, and copy it again.")
            {
                TryAgainAt = now + BetweenTries,
            };
        }

        return new(path, "", result.Methods, result.Message == "" ? null : result.Message)
        {
            Variables = result.Variables,
        };
    }

    public static string[] Usable(this SurveyedPlugin[] plugins) =>
        [.. plugins.Where(plugin => plugin.Names().Any()).Select(plugin => plugin.Path)];

    public static SurveyedPlugin WithoutClashes(SurveyedPlugin plugin, SurveyedPlugin[] earlier)
    {
        string? OwnerOf(string name) =>
            earlier.FirstOrDefault(other => other.Offers(name) || other.Variables.Contains(name))?.Path;
        if (plugin.Names().FirstOrDefault(name => OwnerOf(name) is not null) is not { } taken)
        {
            return plugin;
        }

        return plugin with
        {
            Methods = [.. plugin.Methods.Where(method => OwnerOf(method.Name) is null)],
            Variables = [.. plugin.Variables.Where(name => OwnerOf(name) is null)],
            Problem = PluginCatalog.Clash(taken, OwnerOf(taken)!),
        };
    }

    private static SurveyedPlugin Describe(PluginEntry entry) =>
        new(entry.Path, "", SurveyedMethod.AllOf(entry), entry.Problem);

    private static IEnumerable<(string Folder, string Path)> Libraries(IEnumerable<string> folders) =>
        PluginFolders.DropIn(folders).SelectMany(PluginFolders.LibrariesIn, (folder, path) => (folder, path));

    /// <summary>A plugin in a folder of its own changes with its dependencies there.</summary>
    private static string StampOf(string folder, string path)
    {
        string own = Path.GetDirectoryName(path)!;
        IEnumerable<string> files = own == folder ? [path] : Directory.GetFiles(own).Order(StringComparer.Ordinal);
        return Digests.Of([
            Manifest.Version,
            .. FileStamp.WithPaths(FileStamp.Of(files), file => Path.GetFileName(file)),
        ]);
    }

    private static SurveyedPlugin RecallOrTry(string path, string stamp, Ledger? ledger, CancellationToken cancellation)
    {
        SurveyedPlugin? known = ledger?.Record<SurveyedPlugin>(Ledger.WholeSuite, FactKinds.Plugin, path);
        // With no ledger nothing is remembered, so the time does not matter.
        DateTime now = ledger?.Now ?? DateTime.UtcNow;
        bool isTimeToTry = known?.TryAgainAt is { } time && Clock.Since(time - BetweenTries, now) > BetweenTries;
        if (known?.Stamp == stamp && !isTimeToTry)
        {
            return known;
        }

        SurveyedPlugin tried = Try(path, now, cancellation) with { Stamp = stamp };
        ledger?.SetRecord(Ledger.WholeSuite, FactKinds.Plugin, path, tried);
        return tried;
    }
}

namespace PPSuite.Operations;

internal sealed record SurveyedMethod(string Name, string Summary, MethodKind Kind, Domains Domains);

/// <summary><c>Stamp</c> changes with the file and with the dependencies in its own folder.</summary>
internal sealed record SurveyedPlugin(string Path, string Stamp, SurveyedMethod[] Methods, string? Problem)
{
    /// <summary>Set where its process did not finish, which a machine under strain can cause too.</summary>
    public DateTime? TryAgainAt { get; set; }
}

/// <summary>Tries each dropped-in plugin in a process of its own, so that one that crashes or hangs as it loads is kept out of every job.</summary>
internal static class PluginSurvey
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(20);
    private static readonly Lazy<SurveyedPlugin[]> BundledPlugins = new(() => [.. PluginCatalog.Beside([]).Entries.Select(entry => new SurveyedPlugin(entry.Path, "",
        [.. entry.Methods.Select(each => each.Description).Select(method => new SurveyedMethod(method.Name, method.Summary, method.Kind, method.Domains))], entry.Problem))]);

    public static SurveyedPlugin[] Bundled => BundledPlugins.Value;

    /// <summary>The dropped-in plugins. A ledger remembers them, so that only a changed file is tried again.</summary>
    public static SurveyedPlugin[] Of(IEnumerable<string> folders, Ledger? ledger, CancellationToken cancellation)
    {
        List<SurveyedPlugin> found = [];
        foreach ((string folder, string path) in PluginCatalog.DropInFolders(folders).SelectMany(folder => PluginCatalog.Candidates(folder).Select(path => (folder, path))).DistinctBy(each => each.path))
        {
            string own = Path.GetDirectoryName(path)!, stamp = FileStamp.Digest([Manifest.Version, .. FileStamp.Of(own == folder ? [path] : Directory.GetFiles(own).Order(StringComparer.Ordinal))]);
            if ((ledger?.Fact("", "plugin", path) is { } json ? StateJson.Read<SurveyedPlugin>(json) : null) is not { } plugin || plugin.Stamp != stamp || plugin.TryAgainAt < Clock.Now)
            {
                plugin = Try(path, cancellation) with { Stamp = stamp };
                ledger?.Set("", "plugin", path, StateJson.Write(plugin));
            }

            found.AddRange(plugin is { Methods: [], Problem: null } ? [] : [WithoutClashes(plugin, [.. Bundled, .. found])]);
        }

        return [.. found];
    }

    public static SurveyedPlugin Try(string path, CancellationToken cancellation)
    {
        JobResult result = PluginCatalog.IsPlainLibrary(path) ? new(JobState.Done) : JobProcess.Run(new(JobKind.SurveyPlugin) { Words = [path] }, Limit, cancellation).Result;
        return new(path, "", result.Methods, result.State != JobState.Done ? $"it failed to load: {result.Message} Mend it, and copy it again." : result.Message == "" ? null : result.Message)
        {
            TryAgainAt = result.State == JobState.Done ? null : Clock.Now.AddMinutes(30),
        };
    }

    public static string[] Usable(this SurveyedPlugin[] plugins) => [.. plugins.Where(plugin => plugin.Methods.Length > 0).Select(plugin => plugin.Path)];

    public static SurveyedPlugin WithoutClashes(SurveyedPlugin plugin, SurveyedPlugin[] earlier)
    {
        string? OwnerOf(SurveyedMethod method) => earlier.FirstOrDefault(other => other.Methods.Any(each => each.Name == method.Name))?.Path;
        return plugin.Methods.FirstOrDefault(method => OwnerOf(method) is not null) is not { } taken ? plugin
            : plugin with { Methods = [.. plugin.Methods.Where(method => OwnerOf(method) is null)], Problem = PluginCatalog.Clash(taken.Name, OwnerOf(taken)!) };
    }
}

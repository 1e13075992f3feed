namespace PPSuite.Engine.Models.Plugins;

/// <summary>A plugin file, with its methods or the reason that it has none.</summary>
internal sealed record PluginEntry(string Path, IReadOnlyList<IMethod> Methods, string? Problem = null)
{
    /// <summary>Null for the host, and for a file that did not load.</summary>
    public PluginBuild? Build { get; init; }

    public IReadOnlyList<IDerivedVariable> Variables { get; init; } = [];

    public string Name => System.IO.Path.GetFileNameWithoutExtension(Path);

    public bool IsBundled =>
        Path == PluginFolders.Host || Path.StartsWith(PluginFolders.Bundled + "/", StringComparison.Ordinal);
}

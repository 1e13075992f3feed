using PPSuite.Formats.Files;

namespace PPSuite.Engine.Models.Plugins;

/// <summary>
/// The methods in some plugin files. The first to offer a name has it. Files load one at a time, and only until the
/// wanted method is found, so a broken plugin cannot harm those before it.
/// </summary>
/// <param name="files">In order of precedence.</param>
/// <param name="hostMethod">Makes the host's own method, which comes first and may use all the others.</param>
internal sealed class PluginCatalog(IEnumerable<string> files, Func<PluginCatalog, IMethod> hostMethod)
{
    private const int MostMethodsNamed = 50;

    private readonly Lazy<PluginEntry?>[] _files =
    [
        .. files.Distinct().Select(path => new Lazy<PluginEntry?>(() => PluginFile.Load(path))),
    ];

    /// <summary>
    /// Every plugin, after the host's own method. A method whose name is taken is left out, and reported as a problem.
    /// </summary>
    public IEnumerable<PluginEntry> Entries
    {
        get
        {
            var owners = new Dictionary<string, string>();
            yield return ClaimNames(new(PluginFolders.Host, [hostMethod(this)]), owners);
            foreach (Lazy<PluginEntry?> file in _files)
            {
                if (file.Value is { } entry)
                {
                    yield return ClaimNames(entry, owners);
                }
            }
        }
    }

    /// <summary>Makes a method that no plugin offers from one that is offered. It gives null for other names.</summary>
    public Func<string, PluginCatalog, IMethod?> Variant { get; init; } = (_, _) => null;

    public IEnumerable<MethodDescription> Descriptions =>
        Entries.SelectMany(entry => entry.Methods).Select(method => method.Description);

    public static string Clash(string name, string owner) =>
        $"the name '{name}' already belongs to {owner}. Rename the method, or remove one file.";

    public IMethod? TryFind(string name) =>
        Variant(name, this)
        ?? Entries.SelectMany(entry => entry.Methods).FirstOrDefault(method => method.Description.Name == name);

    public IMethod Find(string name) => TryFind(name) ?? throw NotFound(name);

    /// <summary>The derived variables of the plugins, in order of precedence.</summary>
    public IEnumerable<(IDerivedVariable Variable, PluginBuild Build)> Variables =>
        Entries.SelectMany(entry => entry.Variables, (entry, variable) => (variable, entry.Build!));

    /// <summary>The plugins that offer some methods.</summary>
    public PluginBuild[] BuildsOf(IEnumerable<string> methods) =>
        [.. methods.Select(name => Offering(name)?.Build).OfType<PluginBuild>().Distinct()];

    public bool IsBundled(string method) => Offering(method)?.IsBundled == true;

    /// <summary>The entry with only the methods whose names were free.</summary>
    private static PluginEntry ClaimNames(PluginEntry entry, Dictionary<string, string> owners)
    {
        List<IMethod> free = [];
        string? clash = null;
        foreach (IMethod method in entry.Methods)
        {
            string name = method.Description.Name;
            if (owners.TryAdd(name, entry.Path))
            {
                free.Add(method);
            }
            else
            {
                clash ??= Clash(name, owners[name]);
            }
        }

        return clash is null ? entry : entry with { Methods = free, Problem = clash };
    }

    private PluginEntry? Offering(string name) =>
        Entries.FirstOrDefault(entry => entry.Methods.Any(method => method.Description.Name == name));

    private InputException NotFound(string name)
    {
        string[] names = [.. Descriptions.Select(method => method.Name)];
        IEnumerable<string> problems = Entries
            .Where(entry => entry.Problem is not null)
            .Select(entry => $" {entry.Path}: {entry.Problem}");
        return new(
            $"No plugin offers the method {Text.Quote(name)}."
                + $"{Text.Suggest(name, names)} There are: {Text.Some(names, MostMethodsNamed)}."
                + string.Concat(problems)
                + (
                    File.Exists(PluginFolders.Host)
                        ? ""
                        : " The methods that need libtorch come with the package PPSuite.Networks."
                )
        );
    }
}

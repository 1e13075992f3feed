using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using McMaster.NETCore.Plugins;

namespace PPSuite.Engine;

/// <summary>A plugin file, with its methods or the reason that it has none.</summary>
internal sealed record PluginEntry(string Path, IReadOnlyList<IMethod> Methods, string? Problem = null)
{
    public string Name => System.IO.Path.GetFileNameWithoutExtension(Path);

    public bool IsBundled => Path.StartsWith(PluginCatalog.BundledFolder + "/", StringComparison.Ordinal) || Path == PluginCatalog.Host;
}

/// <summary>
/// The methods in some folders of plugins. The first to offer a name has it. Files load one at a time, and only until the wanted
/// method is found, so a broken plugin cannot harm those before it.
/// </summary>
internal sealed class PluginCatalog(IEnumerable<string> files)
{
    private readonly Lazy<PluginEntry?>[] _files = [.. files.Distinct().Select(path => new Lazy<PluginEntry?>(() => Load(path)))];

    public static string BundledFolder => Path.Join(AppContext.BaseDirectory, "plugins");

    public static string Host => Path.Join(AppContext.BaseDirectory, "ppsuite");

    /// <summary>Every plugin, after the host's own method. A method whose name is taken is left out, and reported as a problem.</summary>
    public IEnumerable<PluginEntry> Entries
    {
        get
        {
            var owners = new Dictionary<string, string>();
            foreach (PluginEntry entry in _files.Select(file => file.Value).OfType<PluginEntry>().Prepend(new(Host, [new AutoMethod(this)])))
            {
                ILookup<bool, IMethod> isFree = entry.Methods.ToLookup(method => owners.TryAdd(method.Description.Name, entry.Path));
                yield return isFree[false].FirstOrDefault()?.Description.Name is not { } taken ? entry
                    : new(entry.Path, [.. isFree[true]], Clash(taken, owners[taken]));
            }
        }
    }

    /// <summary>The bundled plugins, then those in <paramref name="folders"/>, then those in PPSUITE_PLUGINS.</summary>
    public static PluginCatalog Standard(params IEnumerable<string> folders) => Beside(DropInFolders(folders).SelectMany(Candidates));

    /// <summary>The bundled plugins, and then some files.</summary>
    public static PluginCatalog Beside(IEnumerable<string> files) => new([.. Candidates(BundledFolder), .. files]);

    public static IEnumerable<string> DropInFolders(IEnumerable<string> folders) => folders.Concat((Environment.GetEnvironmentVariable("PPSUITE_PLUGINS") ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries))
        .Select(folder => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder))).Where(folder => folder != BundledFolder);

    public static string Clash(string name, string owner) => $"the name '{name}' already belongs to {owner}. Rename the method, or remove one file.";

    /// <summary>True for a whole library that does not claim to be a plugin, such as a plugin's dependency.</summary>
    public static bool IsPlainLibrary(string path)
    {
        try
        {
            return ContractVersion(path) is null;
        }
        catch (Exception error) when (error is BadImageFormatException or IOException or UnauthorizedAccessException or InvalidOperationException)
        {
            return false;
        }
    }

    /// <summary>Null for a library that is not a plugin.</summary>
    public static PluginEntry? Load(string path)
    {
        try
        {
            if (ContractVersion(path) is not { } version)
            {
                return null;
            }

            if (version != PluginContractAttribute.Current)
            {
                return new(path, [], $"it was built for contract version {version}, and this PPSuite has version {PluginContractAttribute.Current}. Build it again against this PPSuite.");
            }

            // Read into memory, so that the file can be replaced while a job runs.
            PluginLoader loader = PluginLoader.CreateFromAssemblyFile(path, config => (config.PreferSharedTypes, config.LoadInMemory) = (true, true));
            IMethod[] methods = [.. loader.LoadDefaultAssembly().GetExportedTypes().Where(type => type.IsAssignableTo(typeof(IPlugin)) && !type.IsAbstract)
                .SelectMany(type => ((IPlugin)Activator.CreateInstance(type)!).Methods).Where(method => method.Description.Name.Length > 0)];
            return new(path, methods, methods.Length > 0 ? null : "it offers no method. It needs a public class that implements IPlugin.");
        }
        catch (Exception error) when (error is BadImageFormatException or EndOfStreamException)
        {
            return new(path, [], "it is not a whole .NET assembly. If it is still being copied, wait; otherwise copy it again.");
        }
        catch (Exception error)
        {
            return new(path, [], $"it failed to load: {error.GetBaseException().Message}");
        }
    }

    public PluginEntry? OwnerOf(string method) => Entries.FirstOrDefault(entry => entry.Methods.Any(each => each.Description.Name == method));

    public IMethod Find(string name)
    {
        if (OwnerOf(name) is { } owner)
        {
            return owner.Methods.First(method => method.Description.Name == name);
        }

        string[] names = [.. Entries.SelectMany(entry => entry.Methods).Select(method => method.Description.Name)];
        string problems = string.Concat(Entries.Where(entry => entry.Problem is not null).Select(entry => $" {entry.Path}: {entry.Problem}"));
        throw new InputException($"No plugin offers the method {Text.Quote(name)}.{Text.Suggest(name, names)} There are: {Text.Some(names, 50)}.{problems}");
    }

    /// <summary>The baselines come first, being the most used and the quickest to load.</summary>
    public static IEnumerable<string> Candidates(string folder) => !Directory.Exists(folder) ? [] : Directory.GetFiles(folder, "*.dll", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 1 })
        .OrderBy(path => path.EndsWith("/PPSuite.Baselines.dll", StringComparison.Ordinal) ? "" : path, StringComparer.Ordinal);

    /// <summary>Read from the file's metadata, so that none of its code runs.</summary>
    private static int? ContractVersion(string path)
    {
        using var file = new PEReader(File.OpenRead(path));
        if (file.PEHeaders.SectionHeaders.Max(section => section.PointerToRawData + section.SizeOfRawData) > new FileInfo(path).Length)
        {
            throw new EndOfStreamException();
        }

        if (!file.HasMetadata)
        {
            return null;
        }

        MetadataReader metadata = file.GetMetadataReader();
        foreach (CustomAttribute attribute in metadata.GetAssemblyDefinition().GetCustomAttributes().Select(metadata.GetCustomAttribute))
        {
            if (attribute.Constructor.Kind == HandleKind.MemberReference && metadata.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent is { Kind: HandleKind.TypeReference } type
                && metadata.GetString(metadata.GetTypeReference((TypeReferenceHandle)type).Name) == nameof(PluginContractAttribute))
            {
                BlobReader value = metadata.GetBlobReader(attribute.Value);
                value.ReadUInt16();
                return value.ReadInt32();
            }
        }

        return null;
    }
}

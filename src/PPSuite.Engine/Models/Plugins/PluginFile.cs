using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using McMaster.NETCore.Plugins.Loader;

namespace PPSuite.Engine.Models.Plugins;

/// <summary>Loads one plugin's file.</summary>
internal static class PluginFile
{
    /// <summary>True for a whole library that does not claim to be a plugin, such as a plugin's dependency.</summary>
    public static bool IsPlainLibrary(string path)
    {
        try
        {
            return ContractVersion(path) is null;
        }
        catch (Exception error)
            when (error
                    is BadImageFormatException
                        or IOException
                        or UnauthorizedAccessException
                        or InvalidOperationException
            )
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
                return new(
                    path,
                    [],
                    $"it was built for contract version {version}, "
                        + $"and this PPSuite has version {PluginContractAttribute.Current}. "
                        + "Build it again against this PPSuite."
                );
            }

            byte[] bytes = File.ReadAllBytes(path);
            Assembly assembly = LoadInMemory(path, bytes);
            IMethod[] methods =
            [
                .. InstancesIn<IPlugin>(assembly)
                    .SelectMany(plugin => plugin.Methods)
                    .Where(method => method.Description.Name.Length > 0),
            ];
            IDerivedVariable[] variables =
            [
                .. InstancesIn<IDerivedVariable>(assembly).Where(variable => variable.Quantity.Name.Length > 0),
            ];
            const string Nothing =
                "it offers no method and no variable. "
                + "It needs a public class that implements IPlugin or IDerivedVariable.";
            return new(path, methods, methods.Length + variables.Length > 0 ? null : Nothing)
            {
                Variables = variables,
                Build = BuildOf(assembly, bytes),
            };
        }
        catch (Exception error) when (error is BadImageFormatException or EndOfStreamException)
        {
            return new(
                path,
                [],
                "it is not a whole .NET assembly. If it is still being copied, wait; otherwise copy it again."
            );
        }
        catch (Exception error)
        {
            return new(path, [], $"it failed to load: {error.GetBaseException().Message}");
        }
    }

    /// <summary>
    /// In memory, so that the file can be replaced while a job runs. Native libraries load from where they lie:
    /// McMaster's PluginLoader would copy each alone to another folder, away from the libraries that it needs.
    /// </summary>
    private static Assembly LoadInMemory(string path, byte[] bytes)
    {
        string symbols = Path.ChangeExtension(path, ".pdb");
        return new AssemblyLoadContextBuilder()
            .SetMainAssemblyPath(Path.GetFullPath(path))
            .PreferDefaultLoadContext(true)
            .PreloadAssembliesIntoMemory()
            .Build()
            .LoadFromStream(
                new MemoryStream(bytes),
                File.Exists(symbols) ? new MemoryStream(File.ReadAllBytes(symbols)) : null
            );
    }

    private static PluginBuild BuildOf(Assembly assembly, byte[] bytes)
    {
        AssemblyName name = assembly.GetName();
        string? stated = assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion;
        return new(name.Name!, stated ?? $"{name.Version}", ModelFile.Hash(bytes));
    }

    private static List<T> InstancesIn<T>(Assembly assembly)
    {
        List<T> instances = [];
        foreach (Type type in assembly.GetExportedTypes())
        {
            if (type.IsAssignableTo(typeof(T)) && !type.IsAbstract)
            {
                instances.Add((T)Activator.CreateInstance(type)!);
            }
        }

        return instances;
    }

    /// <summary>Read from the file's metadata, so that none of its code runs.</summary>
    private static int? ContractVersion(string path)
    {
        using var file = new PEReader(File.OpenRead(path));
        int impliedLength = file.PEHeaders.SectionHeaders.Max(section =>
            section.PointerToRawData + section.SizeOfRawData
        );
        if (impliedLength > new FileInfo(path).Length)
        {
            throw new EndOfStreamException();
        }

        if (!file.HasMetadata)
        {
            return null;
        }

        MetadataReader metadata = file.GetMetadataReader();
        foreach (CustomAttributeHandle handle in metadata.GetAssemblyDefinition().GetCustomAttributes())
        {
            CustomAttribute attribute = metadata.GetCustomAttribute(handle);
            if (TypeNameOf(attribute, metadata) == nameof(PluginContractAttribute))
            {
                // The argument follows a prolog of two bytes.
                BlobReader value = metadata.GetBlobReader(attribute.Value);
                value.ReadUInt16();
                return value.ReadInt32();
            }
        }

        return null;
    }

    /// <summary>Null for an attribute that the file itself defines.</summary>
    private static string? TypeNameOf(CustomAttribute attribute, MetadataReader metadata)
    {
        if (attribute.Constructor.Kind != HandleKind.MemberReference)
        {
            return null;
        }

        EntityHandle type = metadata.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent;
        if (type.Kind != HandleKind.TypeReference)
        {
            return null;
        }

        return metadata.GetString(metadata.GetTypeReference((TypeReferenceHandle)type).Name);
    }
}

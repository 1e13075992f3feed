using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using McMaster.NETCore.Plugins;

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

            IMethod[] methods = MethodsIn(path);
            return new(
                path,
                methods,
                methods.Length > 0 ? null : "it offers no method. It needs a public class that implements IPlugin."
            );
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

    private static IMethod[] MethodsIn(string path)
    {
        PluginLoader loader = PluginLoader.CreateFromAssemblyFile(path, config =>
        {
            config.PreferSharedTypes = true;

            // So that the file can be replaced while a job runs.
            config.LoadInMemory = true;
        });
        List<IMethod> methods = [];
        foreach (Type type in loader.LoadDefaultAssembly().GetExportedTypes())
        {
            if (type.IsAssignableTo(typeof(IPlugin)) && !type.IsAbstract)
            {
                var plugin = (IPlugin)Activator.CreateInstance(type)!;
                methods.AddRange(plugin.Methods.Where(method => method.Description.Name.Length > 0));
            }
        }

        return [.. methods];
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

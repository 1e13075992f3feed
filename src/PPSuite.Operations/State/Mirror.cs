using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// A second copy of what the ledger alone knows, as a small file for each record. Only a repair reads it.
/// </summary>
internal sealed class Mirror(Suite suite)
{
    public const string RunKind = "run";
    public const string DeliveryKind = "delivery";

    /// <summary>It holds the version of the layout. The records are the ledger's own JSON.</summary>
    public const string FolderName = "mirror-1";

    private readonly string _folder = Path.Join(suite.State, FolderName);

    /// <summary>The kinds of fact that cannot be found out again.</summary>
    public static bool Keeps(string kind) =>
        kind
            is FactKinds.Model
                or FactKinds.Promotion
                or FactKinds.Training
                or FactKinds.Shadow
                or FactKinds.Hold
                or FactKinds.StationFaults
                or FactKinds.UsualSince
                or FactKinds.Acknowledged;

    /// <summary>Null removes the record.</summary>
    public void Write(string pipeline, string kind, string name, string? value)
    {
        string path = Path.Join(_folder, pipeline, kind, $"_{Uri.EscapeDataString(name)}");
        try
        {
            if (value is null)
            {
                File.Delete(path);
            }
            else
            {
                AtomicFile.WriteText(path, value);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The ledger has it. A full disk is reported elsewhere, and must not undo work that is done.
        }
    }

    public IEnumerable<(string Name, string Value)> Read(string pipeline, string kind)
    {
        string folder = Path.Join(_folder, pipeline, kind);
        string[] files = Directory.Exists(folder) ? Directory.GetFiles(folder, "_*") : [];
        return files.Select(path => (Uri.UnescapeDataString(Path.GetFileName(path)[1..]), File.ReadAllText(path)));
    }

    public IEnumerable<string> KindsOfFact(string pipeline)
    {
        string folder = Path.Join(_folder, pipeline);
        string[] kinds = Directory.Exists(folder) ? Directory.GetDirectories(folder) : [];
        return kinds.Select(path => Path.GetFileName(path)).Where(Keeps);
    }
}

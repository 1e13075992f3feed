using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Catalog;

/// <summary>
/// The cycles that one forecast file holds, and its fields that hold at all times, such as the orography.
/// </summary>
internal sealed record FileCycles(long Bytes, long ModifiedTicks, DateTime? First, DateTime? Last, string[] Constants)
{
    public static FileCycles Of(FileInfo file, IEnumerable<Field> fields)
    {
        static bool IsConstant(Field field) =>
            field.Time.Cycle is null
            || field.Type.Variable?.IsStatic == true
            || field.Type.StandIn?.Name.Variable.IsStatic == true;

        ILookup<bool, Field> byConstancy = fields.ToLookup(IsConstant);
        IEnumerable<DateTime?> cycles = byConstancy[false].Select(field => field.Time.Cycle);
        IEnumerable<string> constants = byConstancy[true]
            .Select(field => (field.Type, field.Geometry))
            .Distinct()
            .Select(each => $"{each.Type.Description} on {each.Geometry.Description}");
        return new(file.Length, file.LastWriteTimeUtc.Ticks, cycles.Min(), cycles.Max(), [.. constants.Distinct()]);
    }

    public bool Describes(FileInfo file) =>
        file.Exists && file.Length == Bytes && file.LastWriteTimeUtc.Ticks == ModifiedTicks;

    public bool Overlaps(CycleRange range) => First <= range.To && Last >= range.From;
}

/// <summary>
/// Remembers which cycles the files of an archive hold, so that one cycle can be read without opening them all. It lies
/// in the user's cache, and may be deleted at any time. Where it cannot be kept, reading is only slower.
/// </summary>
internal sealed class CycleIndex
{
    private const string FolderOfFormat = "ppsuite/cycles-1";

    /// <summary>A file this new could change again without a new time.</summary>
    private static readonly TimeSpan LeastAge = TimeSpan.FromSeconds(5);

    private readonly string? _path;
    private readonly Dictionary<string, FileCycles> _stored;
    private readonly Dictionary<string, FileCycles> _current = [];

    /// <summary>There is an index for each folder, glob or list of files that is read.</summary>
    public CycleIndex(IEnumerable<string> patterns)
    {
        byte[] digest = SHA256.HashData(
            System.Text.Encoding.UTF8.GetBytes(string.Join('\n', patterns.Select(FolderOf).Distinct()))
        );
        _path = CacheFolder() is { } cache
            ? Path.Join(cache, FolderOfFormat, $"{Convert.ToHexStringLower(digest)[..32]}.json")
            : null;
        _stored = Load(_path);
    }

    /// <summary>Null where the file is unknown, or has changed.</summary>
    public FileCycles? Find(FileInfo file)
    {
        if (_stored.GetValueOrDefault(file.FullName) is not { } known || !known.Describes(file))
        {
            return null;
        }

        _current[file.FullName] = known;
        return known;
    }

    public void Add(FileInfo file, FileCycles cycles)
    {
        if (DateTime.UtcNow - file.LastWriteTimeUtc > LeastAge)
        {
            _current[file.FullName] = cycles;
        }
    }

    /// <summary>Keeps the files that were asked about, if any of them is new.</summary>
    public void Save()
    {
        if (_path is null || _current.All(each => ReferenceEquals(_stored.GetValueOrDefault(each.Key), each.Value)))
        {
            return;
        }

        try
        {
            AtomicFile.Write(_path, stream =>
                JsonSerializer.Serialize(stream, _current, CycleIndexJson.Default.DictionaryStringFileCycles)
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The files are opened again next time.
        }
    }

    /// <summary>A shell's glob gives a longer list each day, and the folders of that list stay the same.</summary>
    private static string? FolderOf(string pattern) =>
        File.Exists(pattern) ? Path.GetDirectoryName(Path.GetFullPath(pattern)) : Path.GetFullPath(pattern);

    private static string? CacheFolder()
    {
        if (Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is ['/', ..] cache)
        {
            return cache;
        }

        return Environment.GetEnvironmentVariable("HOME") is ['/', ..] home ? Path.Join(home, ".cache") : null;
    }

    private static Dictionary<string, FileCycles> Load(string? path)
    {
        try
        {
            return File.Exists(path)
                ? JsonSerializer.Deserialize(File.ReadAllBytes(path), CycleIndexJson.Default.DictionaryStringFileCycles)
                    ?? []
                : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            return [];
        }
    }
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Dictionary<string, FileCycles>))]
internal sealed partial class CycleIndexJson : JsonSerializerContext;

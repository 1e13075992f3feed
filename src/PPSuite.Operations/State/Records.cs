using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace PPSuite.Operations;

internal enum RunState
{
    Waiting,
    Late,
    Running,
    Done,
    Degraded,
    Fallback,
    Failed,
}

/// <summary>What tells that a file has changed, without reading it.</summary>
internal sealed record FileStamp(string Path, long Bytes, DateTime Modified)
{
    /// <summary>A link stands for its target, which is what grows.</summary>
    public static FileStamp[] Of(IEnumerable<string> paths) => [.. paths.Distinct().Select(path => (path, file: new FileInfo(path)))
        .Select(each => (each.path, file: each.file.LinkTarget is null ? each.file : each.file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo))
        .Where(each => each.file is { Exists: true }).Select(each => new FileStamp(each.path, each.file!.Length, each.file.LastWriteTimeUtc))];

    public static string Digest(params IEnumerable<object?> parts) => ModelFile.Hash(System.Text.Encoding.UTF8.GetBytes(string.Join('\n', parts)))[..32];

    public override string ToString() => $"{Path} {Bytes} {Modified.Ticks}";
}

internal sealed record Published(string Path, string Sha256)
{
    public static string Checksum(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }

    public bool IsIntact() => File.Exists(Path) && Checksum(Path) == Sha256;
}

/// <summary>One attempt at one cycle.</summary>
internal sealed record Run(string Pipeline, DateTime Cycle, int Attempt, RunState State, DateTime Started)
{
    public RunState State { get; set; } = State;

    public DateTime? Ended { get; set; }

    public double Seconds { get; set; }

    public string Message { get; set; } = "";

    public string? Method { get; set; }

    /// <summary>The model that made the products, and the one in force. They differ in a fallback.</summary>
    public int? Model { get; set; }

    public int? InForce { get; set; }

    public bool IsReprocessed { get; set; }

    public Marks Marks { get; set; }

    public FileStamp[] Inputs { get; set; } = [];

    public CycleShape? Shape { get; set; }

    public Published[] Products { get; set; } = [];

    /// <summary>A digest of all but the forecasts that decides the products.</summary>
    public string Recipe { get; set; } = "";

    /// <summary>A digest of the settings and plugins, whose change is a reason to try again at once.</summary>
    public string Circumstances { get; set; } = "";

    /// <summary>Failures in a row.</summary>
    public int Failures { get; set; }

    /// <summary>True once a complete cycle has been published, after which no degraded one may replace it.</summary>
    public bool WasComplete { get; set; }

    /// <summary>False until the command for its outcome has run.</summary>
    public bool IsAnnounced { get; set; } = true;

    [JsonIgnore]
    public bool HasProducts => State is RunState.Done or RunState.Degraded or RunState.Fallback;

    [JsonIgnore]
    public string StateName => $"{State}".ToLowerInvariant();

    public IEnumerable<string> MarkNames() => Enum.GetValues<Marks>().Where(mark => Marks.HasFlag(mark)).Select(mark => JsonNamingPolicy.SnakeCaseLower.ConvertName($"{mark}"));
}

internal sealed record CycleShape(int Members, double[] LeadHours);

/// <summary>A model in the registry. The scores are those of the trial for its promotion.</summary>
internal sealed record StoredModel(int Id, string Method, bool IsFallback, DateTime Made, TrainingPeriod Training, string Sha256, CycleShape Shape, double? Crps, double? RivalCrps, string Verdict);

/// <summary>From <c>At</c> on, this model is in force; with null, none is. A rollback undoes the promotion before it.</summary>
internal sealed record Promotion(int Number, int? Model, DateTime At, bool IsRollback);

internal enum TrainingState
{
    TooEarly,
    Promoted,
    Kept,
    Failed,
}

internal sealed record TrainingAttempt(DateTime At, TrainingState State, string Message, string Circumstances, DateTime? NewestCycle);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, UseStringEnumConverter = true, GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(Run))]
[JsonSerializable(typeof(StoredModel))]
[JsonSerializable(typeof(Promotion))]
[JsonSerializable(typeof(TrainingAttempt))]
[JsonSerializable(typeof(SurveyedPlugin))]
[JsonSerializable(typeof(ArchivedCycle))]
[JsonSerializable(typeof(RollingSkill))]
[JsonSerializable(typeof(JobOrder))]
[JsonSerializable(typeof(JobResult))]
internal sealed partial class StateJson : JsonSerializerContext
{
    public static string Write<T>(T value) => JsonSerializer.Serialize(value, (JsonTypeInfo<T>)Default.GetTypeInfo(typeof(T))!);

    public static T Read<T>(string json) => JsonSerializer.Deserialize(json, (JsonTypeInfo<T>)Default.GetTypeInfo(typeof(T))!)!;
}

using System.Text.Json.Serialization;

namespace PPSuite.Engine;

/// <summary>manifest.json of a model file. schemas/model-manifest.schema.json describes it.</summary>
internal sealed record Manifest
{
    public const int CurrentFormat = 1;

    public required int FormatVersion { get; init; }

    public required string Software { get; init; }

    public required string Method { get; init; }

    public required IReadOnlyDictionary<string, string> Options { get; init; }

    public required ModelInput Variable { get; init; }

    public required IReadOnlyList<ModelInput> Predictors { get; init; }

    public required IReadOnlyList<double> LeadHours { get; init; }

    public required int Members { get; init; }

    public required ModelDomain Domain { get; init; }

    public required Sampling Sampling { get; init; }

    public required TrainingPeriod Training { get; init; }

    public required int Seed { get; init; }

    public required IReadOnlyDictionary<string, double> Validation { get; init; }

    public Copula? Copula { get; init; }

    /// <summary>One for each lead. Null where training could not learn how far to trust recent errors.</summary>
    public IReadOnlyList<RecentTrust>? Recent { get; init; }

    /// <summary>SHA-256 of the other files in the zip, by name.</summary>
    public IReadOnlyDictionary<string, string>? Checksums { get; init; }

    public static string Version => typeof(Manifest).Assembly.GetName().Version!.ToString(3);
}

/// <summary><c>Selector</c> is what the user typed to name it.</summary>
internal sealed record ModelInput(string Selector, Quantity Quantity);

/// <summary><c>Stations</c> is null on a grid. Each is its id and then its aliases.</summary>
internal sealed record ModelDomain(string Description, int Rows, bool WrapsInLongitude, IReadOnlyList<IReadOnlyList<string>>? Stations = null);

internal sealed record TrainingPeriod(DateTime From, DateTime To, int Cycles, long Cases, IReadOnlyList<double> CycleHours)
{
    public bool Covers(DateTime cycle) => Cases > 0 && cycle >= From && cycle <= To;
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, UseStringEnumConverter = true, WriteIndented = true, GenerationMode = JsonSourceGenerationMode.Metadata,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(Manifest))]
internal sealed partial class ManifestJson : JsonSerializerContext;

using System.Text.Json;
using System.Text.Json.Serialization;

namespace PPSuite.Operations.Jobs;

/// <summary>What a job and its parent say to each other, a line at a time.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(JobOrder))]
[JsonSerializable(typeof(JobResult))]
internal sealed partial class JobJson : JsonSerializerContext
{
    public static string Write(JobOrder order) => JsonSerializer.Serialize(order, Default.JobOrder);

    public static string Write(JobResult result) => JsonSerializer.Serialize(result, Default.JobResult);

    public static JobOrder ReadOrder(string json) => JsonSerializer.Deserialize(json, Default.JobOrder)!;

    public static JobResult ReadResult(string json) => JsonSerializer.Deserialize(json, Default.JobResult)!;
}

using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using PPSuite.Engine.Alignment;

namespace PPSuite.Operations.State;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(Run))]
[JsonSerializable(typeof(StoredModel))]
[JsonSerializable(typeof(Promotion))]
[JsonSerializable(typeof(TrainingAttempt))]
[JsonSerializable(typeof(SurveyedPlugin))]
[JsonSerializable(typeof(ArchivedCycle))]
[JsonSerializable(typeof(RollingSkill))]
[JsonSerializable(typeof(Delivery))]
[JsonSerializable(typeof(Hold))]
[JsonSerializable(typeof(Shadow))]
[JsonSerializable(typeof(NoticedShift[]))]
[JsonSerializable(typeof(BadFile))]
[JsonSerializable(typeof(Reporting))]
[JsonSerializable(typeof(StationFault[]))]
[JsonSerializable(typeof(string[]))]
internal sealed partial class StateJson : JsonSerializerContext
{
    public static string Write<T>(T value) =>
        JsonSerializer.Serialize(value, (JsonTypeInfo<T>)Default.GetTypeInfo(typeof(T))!);

    public static T Read<T>(string json) =>
        JsonSerializer.Deserialize(json, (JsonTypeInfo<T>)Default.GetTypeInfo(typeof(T))!)
        ?? throw new JsonException("it holds no record");
}

using System.Text.Json.Serialization;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Dependence;

/// <summary>How the normal scores of a model's errors correlate between its variables, by pair of names.</summary>
internal static class ErrorCorrelations
{
    private const string SectionName = "correlations";

    /// <summary>Null where the model has none.</summary>
    public static Dictionary<string, double>? Of(ModelFile model) =>
        model.Section(SectionName, CorrelationsJson.Default.DictionaryStringDouble);

    public static ModelFile AddTo(ModelFile model, Dictionary<string, double> correlations) =>
        model.WithSection(SectionName, correlations, CorrelationsJson.Default.DictionaryStringDouble);

    public static string PairOf(string one, string other) =>
        string.Join(' ', new[] { one, other }.Order(StringComparer.Ordinal));
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Dictionary<string, double>))]
internal sealed partial class CorrelationsJson : JsonSerializerContext;

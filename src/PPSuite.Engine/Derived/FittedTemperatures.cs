using System.Text.Json.Serialization;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Derived;

/// <summary>
/// The limits in a named formula that a model has fitted to its observations. They are in kelvin, by name.
/// </summary>
internal static class FittedTemperatures
{
    /// <summary>Null where the model has none.</summary>
    public static Dictionary<string, double>? Of(ModelFile? model, string formula) =>
        model?.Section(SectionOf(formula), FittedJson.Default.DictionaryStringDouble);

    public static ModelFile AddTo(ModelFile model, string formula, Dictionary<string, double> limits) =>
        model.WithSection(SectionOf(formula), limits, FittedJson.Default.DictionaryStringDouble);

    private static string SectionOf(string formula) => $"{formula}_limits";
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Dictionary<string, double>))]
internal sealed partial class FittedJson : JsonSerializerContext;

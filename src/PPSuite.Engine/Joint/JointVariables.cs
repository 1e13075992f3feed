using System.Text.Json.Serialization;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Joint;

/// <summary>The variables of one model of several.</summary>
internal static class JointVariables
{
    private const string SectionName = "correlations";

    /// <summary>A direction is modelled through its components.</summary>
    public static string[] Modelled(IEnumerable<string> asked, VariableTable table) =>
        [
            .. asked
                .SelectMany(name => table.Parse(name)?.Variable is { IsAngle: true } angle ? angle.Components : [name])
                .DistinctBy(name => NameOf(name, table)),
        ];

    public static string NameOf(string selector, VariableTable table) => table.Parse(selector)?.ToString() ?? selector;

    /// <summary>What a model forecasts, directions included.</summary>
    public static string[] NamesIn(Manifest model) => [.. model.Variables ?? [model.Variable.Quantity.Name]];

    /// <summary>The model's own name for a variable that it must have.</summary>
    public static string Require(ModelFile model, string text, VariableTable table)
    {
        string name = model
            .Leaves()
            .FirstOrDefault(leaf => leaf.Manifest.Variable.Selector == text)
            ?.Manifest.Variable.Quantity.Name
            ?? NameOf(text, table);
        if (!NamesIn(model.Manifest).Contains(name))
        {
            throw new InputException(
                $"{model.Name} is a model of {Text.Some(NamesIn(model.Manifest))}, not of {text}. Give the right "
                    + "model, or train one."
            );
        }

        return name;
    }

    /// <summary>
    /// A variable's models: the one that uses the other variables, and then any that does without them.
    /// </summary>
    public static ModelFile[] ModelsOf(ModelFile model, string name) =>
        [
            .. (model.Manifest.Variables is null ? [model] : model.Parts).Where(part =>
                part.Manifest.Variable.Quantity.Name == name
            ),
        ];

    /// <summary>Of the errors' normal scores, by pair of names. Null where the model has none.</summary>
    public static Dictionary<string, double>? Correlations(ModelFile model) =>
        model.Section(SectionName, JointJson.Default.DictionaryStringDouble);

    public static ModelFile WithCorrelations(ModelFile model, Dictionary<string, double> correlations) =>
        model.WithSection(SectionName, correlations, JointJson.Default.DictionaryStringDouble);

    public static string PairOf(string one, string other) =>
        string.Join(' ', new[] { one, other }.Order(StringComparer.Ordinal));
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Dictionary<string, double>))]
internal sealed partial class JointJson : JsonSerializerContext;

using System.Text.Json.Serialization;

namespace PPSuite.Engine.Models;

/// <summary>Which build of a plugin a model was trained with, or a product made with.</summary>
internal sealed record PluginBuild(string Name, string Version, string Sha256)
{
    private const string SectionName = "plugins";

    /// <summary>Those of a method's own model. Null where its release did not record them.</summary>
    public static PluginBuild[]? Of(ModelFile model) =>
        model.Section(SectionName, PluginBuildJson.Default.PluginBuildArray);

    public static ModelFile AddTo(ModelFile model, PluginBuild[] builds) =>
        model.WithSection(SectionName, builds, PluginBuildJson.Default.PluginBuildArray);

    public override string ToString() => $"{Name} {Version} sha256:{Sha256}";
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(PluginBuild[]))]
internal sealed partial class PluginBuildJson : JsonSerializerContext;

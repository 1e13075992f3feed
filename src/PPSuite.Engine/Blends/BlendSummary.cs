using System.Text.Json;
using System.Text.Json.Serialization;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Blends;

/// <summary>A blend's source, as it was trained.</summary>
internal sealed record StoredSource(string Name, double DelayHours, double MaxAgeHours)
{
    /// <summary>
    /// Which of a source's cycles serves a product: the latest that would have arrived by then, or else the oldest that
    /// is at hand.
    /// </summary>
    /// <param name="cycles">Those of the source, in order.</param>
    /// <param name="product">The product's cycle.</param>
    /// <param name="first">The first source, on whose arrival the product is made.</param>
    /// <param name="mayBeEarly">False in training, which must not use what had not arrived.</param>
    public DateTime? CycleFor(IEnumerable<DateTime> cycles, DateTime product, StoredSource first, bool mayBeEarly)
    {
        DateTime[] recent = [.. cycles.Where(cycle => cycle <= product && (product - cycle).TotalHours <= MaxAgeHours)];
        DateTime[] arrived = [.. recent.Where(cycle => (product - cycle).TotalHours >= DelayHours - first.DelayHours)];
        if (arrived.Length > 0)
        {
            return arrived[^1];
        }

        return mayBeEarly && recent.Length > 0 ? recent[0] : null;
    }
}

/// <summary>
/// What the manifest says of a blend. Its parts are in the order of <c>Sources</c>, and <c>Errors</c> has an entry for
/// each lead.
/// </summary>
internal sealed record BlendSummary(StoredSource[] Sources, SourceErrors[] Errors)
{
    private const string SectionName = "blend";

    /// <summary>Null for a model of one weather model.</summary>
    public static BlendSummary? Of(Manifest manifest) =>
        manifest.Sections.TryGetValue(SectionName, out JsonElement section)
            ? section.Deserialize(BlendJson.Default.BlendSummary)
            : null;

    public ModelFile AddTo(ModelFile model) => model.WithSection(SectionName, this, BlendJson.Default.BlendSummary);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(BlendSummary))]
internal sealed partial class BlendJson : JsonSerializerContext;

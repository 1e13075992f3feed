using System.Text.Json.Serialization;

namespace PPSuite.Engine.Models;

/// <summary>
/// How much less old cycles count in training: half with each <c>HalfLifeDays</c> before <c>Latest</c>, and
/// <c>WeightBefore</c> before the weather model <c>Changed</c>.
/// </summary>
internal sealed record Ageing(
    DateTime Latest,
    double? HalfLifeDays = null,
    DateTime? Changed = null,
    double WeightBefore = 1
)
{
    private const string SectionName = "ageing";
    private const double LeastWeight = 0.003;

    /// <summary>Before each of these, a cycle's weight is multiplied by <c>WeightBefore</c> once more.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime[]? EarlierChanges { get; init; }

    /// <summary>Null for a model in which all cycles counted alike.</summary>
    public static Ageing? Of(ModelFile model) => model.Section(SectionName, AgeingJson.Default.Ageing);

    public ModelFile AddTo(ModelFile model) => model.WithSection(SectionName, this, AgeingJson.Default.Ageing);

    public double WeightOf(DateTime cycle)
    {
        double byAge = HalfLifeDays is { } days ? Math.Pow(0.5, Math.Max((Latest - cycle).TotalDays, 0) / days) : 1;
        int changesSince = (cycle < Changed ? 1 : 0) + (EarlierChanges?.Count(change => cycle < change) ?? 0);
        return Math.Max(byAge * Math.Pow(WeightBefore, changesSince), LeastWeight);
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(Ageing))]
internal sealed partial class AgeingJson : JsonSerializerContext;

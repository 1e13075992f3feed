using System.Text.Json.Serialization;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Dependence;

/// <summary>How one variable's errors go together.</summary>
/// <param name="Shape">The smooth part.</param>
/// <param name="LeadHours">Those that were trained on.</param>
/// <param name="RawShares">For each lead, the share of a member's variance that follows its raw member.</param>
/// <param name="PatternShare">
/// The share of the rest that follows each pair's own record, and not the smooth part.
/// </param>
internal sealed record VariableDependence(ErrorShape Shape, double[] LeadHours, double[] RawShares, double PatternShare)
{
    public int NearestLead(TimeSpan lead) =>
        LeadHours.Index().MinBy(each => Math.Abs(each.Item - lead.TotalHours)).Index;
}

/// <summary>What a model has learned of how its errors go together, over points, leads and variables.</summary>
/// <param name="Variables">By name. A variable whose method gives members of its own is not among them.</param>
/// <param name="Stations">Those of the patterns.</param>
/// <param name="Patterns">How many there are. All variables share them.</param>
internal sealed record LearnedDependence(
    Dictionary<string, VariableDependence> Variables,
    string[] Stations,
    int Patterns
)
{
    private const string SectionName = "dependence";

    /// <summary>Null for a model that was trained before any was learned. It keeps its members.</summary>
    public static LearnedDependence? Of(ModelFile? model) =>
        model?.Section(SectionName, DependenceJson.Default.LearnedDependence);

    /// <summary>On (lead, station, pattern). NaN where a station has no record.</summary>
    public static string PatternsName(string variable) => $"{ModelFile.HostPrefix}dependence.{variable}";

    public ModelFile AddTo(ModelFile model) =>
        model.WithSection(SectionName, this, DependenceJson.Default.LearnedDependence);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(LearnedDependence))]
internal sealed partial class DependenceJson : JsonSerializerContext;

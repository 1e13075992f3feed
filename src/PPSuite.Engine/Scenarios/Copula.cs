using System.Text.Json.Serialization;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Scenarios;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(Copula))]
internal sealed partial class CopulaJson : JsonSerializerContext;

/// <summary>
/// Correlations of <c>Shared</c> × exp(-distance / <c>Kilometres</c>) between points, times exp(-gap / <c>Hours</c>)
/// between leads. Models that have no learned dependence use it.
/// </summary>
internal sealed record Copula(double Shared, double Kilometres, double Hours)
{
    /// <summary>For a model that stored none.</summary>
    public static readonly Copula Usual = new(0.8, 200, 12);

    public static readonly Copula Independent = new(0, 1, 1e-9);

    private const string SectionName = "copula";

    /// <summary>Null for a model that fitted none.</summary>
    public static Copula? Of(ModelFile model) => model.Section(SectionName, CopulaJson.Default.Copula);

    /// <summary>What stations do not share is the noise of their sites, which on a map would be speckle.</summary>
    public static Copula? For(ModelFile model, bool isGridded, bool isOnTerrain)
    {
        if (isGridded && (model.Stations is not null || isOnTerrain))
        {
            return (Of(model) ?? Usual) with { Shared = 1 };
        }

        return Of(model);
    }
}

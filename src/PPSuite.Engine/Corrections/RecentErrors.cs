using System.Text.Json.Serialization;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// <c>History</c> has the earlier forecasts; with null, they are looked for among those applied. <c>CutOff</c> is
/// counted from each reference time.
/// </summary>
internal sealed record RecentRequest(ObservationRequest Observations, ForecastRequest? History, TimeSpan CutOff)
{
    public RecentMemory? Memory { get; init; }

    /// <summary>For a blend, by name.</summary>
    public IReadOnlyDictionary<string, ForecastRequest>? HistoriesOfSources { get; init; }
}

/// <summary>
/// Corrects a model's forecasts from its errors of the last weeks. It stores a <see cref="RecentTrust"/> for each lead.
/// </summary>
internal sealed class RecentErrors : ICorrection
{
    private const string SectionName = "recent";

    /// <summary>False where training could not learn how far to trust recent errors.</summary>
    public static bool IsFitted(ModelFile model) => model.Leaves().Any(leaf => TrustOf(leaf) is not null);

    public ModelFile Fit(ModelFile model, Predictor predictor, ITrainingData data, CancellationToken cancellation)
    {
        // The model was not meant to fit what came before a change, so those errors say nothing of it.
        const int FewestCycles = 12;
        int since = data.Cycles.Count(cycle => !(cycle < Ageing.Of(model)?.Changed));
        if (since < data.Cycles.Count && since >= FewestCycles)
        {
            data = new SomeCycles(data, [.. Enumerable.Range(data.Cycles.Count - since, since)]);
        }

        (predictor, data) = GridBand.SampleOf(predictor, data);
        RecentTrust[]? trust = RecentFit.Fit(predictor, data, model.Manifest.Variable.Quantity, cancellation);
        return model.WithSection(SectionName, trust, RecentJson.Default.RecentTrustArray);
    }

    public ICorrector? Open(CorrectionContext context)
    {
        if (context.Recent is not { } request)
        {
            return null;
        }

        SpatialSetup? site = SpatialSetup.Of(context) is { Source: not null } reached ? reached : null;
        if (context.OnGrid && site is null)
        {
            return NotUsed(
                context,
                "This model cannot spread its stations' errors over this grid. Train it again, on stations within it."
            );
        }

        if (TrustOf(context.Model) is not { } trust)
        {
            return NotUsed(context, $"{context.Model.Name} did not learn how far to trust recent errors.");
        }

        try
        {
            if (site is null)
            {
                return new RecentCorrector(context, request, trust);
            }

            var atStations = new RecentCorrector(
                context with
                {
                    Source = site.Source!,
                    Predictor = site.Predictor,
                },
                request,
                trust
            );
            RecentRequest ofSpread = request with
            {
                Memory = request.Memory is { } memory ? memory with { IsSpread = true } : null,
            };
            RecentCorrector? atTarget = context.OnGrid ? null : new(context, ofSpread, trust);
            return new SpatialRecentCorrector(site, atStations, atTarget, WorkingScale.For(context.Source.Quantity));
        }
        catch (InputException error) when (request.History is not null)
        {
            // A fault in the archive must not cost today's product.
            return NotUsed(context, error.Message);
        }
    }

    private static RecentTrust[]? TrustOf(ModelFile model) =>
        model.Section(SectionName, RecentJson.Default.RecentTrustArray);

    private static ICorrector? NotUsed(CorrectionContext context, string why)
    {
        context.Reporter.Warn($"The observations are not used. {why}");
        return null;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(RecentTrust[]))]
internal sealed partial class RecentJson : JsonSerializerContext;

using System.Text.Json.Serialization;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// <c>History</c> has the earlier forecasts; with null, they are looked for among those applied. <c>CutOff</c> is
/// counted from each reference time.
/// </summary>
internal sealed record RecentRequest(ObservationRequest Observations, ForecastRequest? History, TimeSpan CutOff)
{
    public RecentMemory? Memory { get; init; }

    /// <summary>The earlier forecasts of each source, by name. Each model gets its own as <c>History</c>.</summary>
    public IReadOnlyDictionary<string, ForecastRequest>? HistoriesOfSources { get; init; }

    /// <summary>True where observations that lack the variable are an error, and not just noted.</summary>
    public bool IsRequired { get; init; }

    /// <summary>For a command that scores a forecast as <c>apply --observations</c> would issue it.</summary>
    public static RecentRequest AsIssued(ObservationRequest observations) =>
        new(observations, History: null, CutOff: TimeSpan.Zero);

    public RecentRequest For(string source) => this with { History = HistoriesOfSources?.GetValueOrDefault(source) };
}

/// <summary>
/// Corrects a model's forecasts from its errors of the last weeks. It stores a <see cref="RecentTrust"/> for each lead.
/// </summary>
internal sealed class RecentErrors : ICorrection
{
    public const string NotLearned = "The model did not learn how far to trust recent errors.";

    private const string SectionName = "recent";

    public string Name => "recent errors";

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
            return new Unused(
                "This model cannot spread its stations' errors over this grid. Train it again, on stations within it."
            );
        }

        if (TrustOf(context.Model) is not { } trust)
        {
            return new Unused(NotLearned);
        }

        try
        {
            if (Observed.Lack(request.Observations, context.Source) is { } lack)
            {
                return request.IsRequired ? throw lack : new Unused(lack.Message);
            }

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
            return new Unused(error.Message);
        }
    }

    private static RecentTrust[]? TrustOf(ModelFile model) =>
        model.Section(SectionName, RecentJson.Default.RecentTrustArray);

    /// <summary>It changes nothing, and says why.</summary>
    private sealed class Unused(string why) : ICorrector
    {
        public IEnumerable<Note> Notes => [new RecentErrorsUnused(why)];

        public IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before) => before(input);

        public void Dispose() { }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(RecentTrust[]))]
internal sealed partial class RecentJson : JsonSerializerContext;

using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>From a model and forecast files to products. Either all products appear, or none.</summary>
internal sealed class Applier(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    public const string ExtrapolatedName = "extrapolated";
    public const string InSampleNote =
        "The model was trained on a period that includes cycles of this product, so their scores would flatter it.";

    // Evenly spaced, so that verification takes them as they are.
    private static readonly double[] ScoringPercentiles = [.. Enumerable.Range(0, 50).Select(i => 2.0 * i + 1)];

    /// <summary>
    /// Writes a model's forecasts to a scratch file, in the form that scores them best, and returns its path.
    /// </summary>
    public string ToScratch(ModelFile model, ForecastRequest forecasts, string device)
    {
        MethodKind kind = plugins.Find(model.Manifest.Method).Description.Kind;
        bool hasMembers = kind is MethodKind.MemberByMember or MethodKind.Point or MethodKind.Scenarios;
        var product = new ProductRequest(Scratch.NewPath() + ".nc")
        {
            Members = hasMembers ? ProductRequest.AsInput : null,
            Percentiles = hasMembers ? [] : ScoringPercentiles,
        };
        Apply(new(model, forecasts, [product]) { Device = device });
        return product.Path;
    }

    /// <returns>Where the input lay outside the model's experience, in sentences.</returns>
    public string[] Apply(ApplyRequest request)
    {
        IMethod method = plugins.Find(request.Model.Manifest.Method);
        using ForecastSource written = ModelInputs.Open(request.Model, request.Forecasts, request.OnGrid);

        // A model of a grid forecasts on its own, whatever the product's.
        ForecastSource source = written.IsOnTerrain && request.Model.Stations is null ? written.OnOwnPoints() : written;
        MethodRules.CheckEnsemble(method.Description, source);
        using var predictor = new Predictor(request.Model, method, source.Target, reporter, request.Device);
        using ModelClimate? climate = OpenClimate(request, written);

        TimeSpan[] leads = TrainingConditions.UsableLeads(request.Model, source, predictor, reporter);
        TrainingConditions.WarnOfDifferences(request.Model.Manifest, source, leads, predictor, reporter);
        using ICorrector corrections = CorrectionList.Standard.Open(
            new(request.Model, predictor, source, leads, reporter)
            {
                OnGrid = request.OnGrid && request.Model.Stations is not null,
                Recent = request.Recent,
            }
        );

        ApplyRequest described = request with
        {
            Attributes = [.. request.Attributes, .. corrections.Attributes],
            Marks = request.Marks | (corrections.Doubts.Any() ? Marks.Extrapolated : 0),
        };
        using var products = new ProductSet(described, written, leads, method.Description, climate);
        var forecaster = new CycleForecaster(source, leads, predictor, corrections, products.MembersToDraw);
        IEnumerable<CycleForecast> cycles = forecaster.Cycles();
        WriteCycles(
            source == written ? cycles : cycles.Select(new Refinement(source, written).Of),
            products,
            written,
            leads
        );
        corrections.Finish();
        string[] doubts = [.. corrections.Doubts];
        if (doubts.Length > 0)
        {
            products.AddAttribute(ExtrapolatedName, string.Join(' ', doubts));
        }

        products.Commit();
        return doubts;
    }

    private static ModelClimate? OpenClimate(ApplyRequest request, ForecastSource source)
    {
        if (request.Climate is null)
        {
            return null;
        }

        return new(
            ModelInputs.RequestFor(request.Model, request.Forecasts, request.OnGrid),
            source.Target,
            request.Climate
        );
    }

    private void WriteCycles(
        IEnumerable<CycleForecast> cycles,
        ProductSet products,
        ForecastSource source,
        TimeSpan[] leads
    )
    {
        var gaps = new InputGaps(source);
        foreach ((int index, CycleForecast cycle) in cycles.Index())
        {
            products.BeginCycle(cycle.Seed);
            foreach ((int lead, Forecast forecast) in cycle.Forecasts.Index())
            {
                cancellation.ThrowIfCancellationRequested();
                float[] raw = cycle.Data.Values(lead, 0);
                products.Write(index, lead, forecast, raw);
                gaps.Add(source.Cycles[index], leads[lead], raw);
                cycle.Data.Release(lead);
                reporter.Progress("Applying", (index + (lead + 1.0) / leads.Length) / source.Cycles.Length);
            }
        }

        gaps.Report(reporter);
    }
}

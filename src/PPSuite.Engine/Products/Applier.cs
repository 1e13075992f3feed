using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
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
        using IModelRun run = ModelRuns.Open(request, plugins, reporter);
        using ModelClimate? climate = OpenClimate(request, run);
        using var products = new ProductSet(request, run, climate);
        WriteCycles(run, products);
        run.Finish();
        string[] doubts = [.. run.Doubts];
        if (doubts.Length > 0)
        {
            products.AddAttribute(ExtrapolatedName, string.Join(' ', doubts));
        }

        products.Commit();
        return doubts;
    }

    private static ModelClimate? OpenClimate(ApplyRequest request, IModelRun run)
    {
        if (request.Climate is null)
        {
            return null;
        }

        if (run is not SingleRun)
        {
            throw new InputException(
                "--climate is one weather model's, and this is a blend. Leave it out, or use a model of that one."
            );
        }

        return new(
            ModelInputs.RequestFor(request.Model, request.Forecasts, request.OnGrid),
            run.Frame.Target,
            request.Climate
        );
    }

    private void WriteCycles(IModelRun run, ProductSet products)
    {
        foreach ((int index, CycleForecast cycle) in run.Cycles(products.MembersToDraw).Index())
        {
            products.BeginCycle(cycle.Seed);
            foreach ((int lead, LeadForecast forecast) in cycle.Leads.Index())
            {
                cancellation.ThrowIfCancellationRequested();
                products.Write(index, lead, forecast);
                reporter.Progress(
                    "Applying",
                    (index + (lead + 1.0) / run.Frame.Leads.Length) / run.Frame.Cycles.Length
                );
            }
        }
    }
}

using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Verification;

namespace PPSuite.Engine.Explaining;

/// <summary>
/// What the forecast of one variable relies on. A blend is tried without each source, and any other forecast with each
/// input taken from another case.
/// </summary>
internal sealed class Explainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    private const int MostCases = 100_000;
    private const int FewestCycles = 12;

    /// <summary>The forecast is the one that is issued, so it is corrected from its recent errors.</summary>
    public Explanation Explain(ForecastOrder order, ObservationRequest observations, int seed)
    {
        using var files = new SharedFiles();
        observations = observations with { Shared = files };
        order = (order with { Recent = RecentRequest.AsIssued(observations) }).Sharing(files);

        using var calibration = new Calibration(order, points: default, plugins, reporter);
        Array.ForEach(new NoteText(calibration.Notes, calibration.Layout.ModelledNames).Warnings, reporter.Warn);
        if (calibration.Forecasts.ToArray() is not [var forecast])
        {
            return new SourceTrial(plugins, reporter, cancellation).Explain(order, calibration, observations);
        }

        // The observations are read in the variable's own units, whatever scale the model works on.
        ForecastRequest plain = ModelInputs.RequestFor(forecast.Model, forecast.Cell.Source.Files) with
        {
            Scale = null,
            Target = forecast.Raw.Target,
        };
        using var observed = new ObservedVariables(observations, plain, [plain.Variable]);
        DateTime[] cycles = CyclesToTry(forecast, observed[0], order.Forecasts);
        using var data = new TrainingCache(
            forecast.Raw,
            observed: null,
            cycles,
            forecast.Leads,
            reporter,
            cancellation
        );
        var trial = new ShuffleTrial(
            () => new(order, points: default, plugins, WarningsOnly.Silent),
            data,
            observed[0],
            new(seed)
        )
        {
            Reporter = reporter,
            Cancellation = cancellation,
        };
        return trial.Explain(forecast) ?? throw observed[0].NoOverlap(forecast.Raw);
    }

    private DateTime[] CyclesToTry(SourceForecast forecast, Observed observed, ForecastRequest asked)
    {
        long casesInCycle = (long)forecast.Leads.Length * forecast.Raw.Target.Count;
        DateTime[] cycles = Samples.AtMost(
            Array.FindAll(observed.CyclesOf(forecast.Raw), asked.Covers),
            (int)Math.Max(MostCases / casesInCycle, FewestCycles)
        );
        if (cycles.Length == 0)
        {
            throw observed.NoOverlap(forecast.Raw);
        }

        if (cycles.Any(forecast.Model.Manifest.Training.Covers))
        {
            reporter.Warn(
                "The model was trained on some of these cycles, which can make noise look important. "
                    + "Give later ones, with --from."
            );
        }

        return cycles;
    }
}

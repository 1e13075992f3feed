using PPSuite.Engine.Alignment;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Verification;

/// <summary>
/// What a model relies on, by how much worse it does when an input is taken from another case of the same lead.
/// </summary>
internal sealed class Explainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    private const int MostCases = 100_000;
    private const int FewestCycles = 12;

    public Explanation Explain(ApplyRequest request, ObservationRequest observations, int seed)
    {
        if (BlendSummary.Of(request.Model.Manifest) is not null)
        {
            return new SourceTrial(plugins, reporter, cancellation).Explain(request, observations);
        }

        using ForecastSource source = ModelInputs.Open(request.Model, request.Forecasts, request.OnGrid);
        using Observed observed = Observed.Open(observations, source);
        Manifest manifest = request.Model.Manifest;
        using var predictor = new Predictor(
            request.Model,
            plugins.Find(manifest.Method),
            source.Target,
            reporter,
            request.Device
        );

        TimeSpan[] leads = [.. source.Leads.Where(predictor.Reaches)];
        long casesInCycle = Math.Max((long)leads.Length * source.Target.Count, 1);
        DateTime[] cycles = Samples.AtMost(
            observed.CyclesOf(source),
            (int)Math.Max(MostCases / casesInCycle, FewestCycles)
        );
        if (leads.Length == 0 || cycles.Length == 0)
        {
            throw observed.NoOverlap(source);
        }

        using var data = new TrainingCache(source, observed, cycles, leads, reporter, cancellation);
        if (cycles.Any(manifest.Training.Covers))
        {
            reporter.Warn(
                "The model was trained on some of these cycles, which can make noise look important. "
                    + "Give later ones, with --from."
            );
        }

        if (data.Cases == 0)
        {
            throw observed.NoOverlap(source);
        }

        var trial = new ShuffleTrial(predictor, data, new(seed), cancellation);
        int runs = data.Variables + leads.Length;
        List<Influence> influences = [];
        foreach ((int variable, FieldSeries series) in source.Series.Index())
        {
            reporter.Progress("Shuffling", (double)variable / runs);
            influences.Add(trial.InfluenceOf(variable, series.Quantity.Name));
        }

        List<double[]> risesByInput = [];
        for (int lead = 0; lead < leads.Length; lead++)
        {
            reporter.Progress("Shuffling", (data.Variables + lead + 1.0) / runs);
            risesByInput.Add(trial.RisesFromLead(lead));
        }

        double[][] risesByOutput =
        [
            .. leads.Select((_, output) => risesByInput.Select(rises => rises[output]).ToArray()),
        ];
        return new(
            manifest.Method,
            source.Quantity,
            cycles,
            data.Cases,
            trial.Crps,
            [.. influences.OrderByDescending(each => each.Importance)],
            leads,
            risesByOutput
        );
    }
}

using PPSuite.Engine.Alignment;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Training;

/// <summary>Measures how the errors of a model's variables go together, on a sample of its training days.</summary>
internal static class CorrelationFit
{
    private const int FewestCycles = 20;
    private const int MostCycles = 200;
    private const long MostCells = 20_000_000;
    private const int MostPoints = 500;

    /// <summary>The request must share its files.</summary>
    public static ModelFile AddTo(
        ModelFile model,
        TrainRequest request,
        PluginCatalog plugins,
        CancellationToken cancellation
    )
    {
        var models = new ModelSet(model);
        ForecastRequest forecasts = request.Forecasts.Among(models.SourceNames).Silently();
        var order = new ForecastOrder(models, forecasts) { Device = request.Device };
        using var plan = new ForecastPlan(order, points: default, products: [], plugins, WarningsOnly.Silent);

        Layout layout = plan.Layout;
        int affordable = (int)
            Math.Clamp(MostCells / layout.Leads.Length / layout.Target.Count, FewestCycles, MostCycles);
        DateTime[] cycles = Samples.AtMost(Array.FindAll(layout.Cycles, model.Manifest.Training.Covers), affordable);
        PointRange points = PointRange.Sample(layout.Domain, MostPoints);
        VariableErrors[] variables =
        [
            .. layout.Variables.Select(variable => Open(variable, models, forecasts, request.Observations!)),
        ];
        foreach (Slice slice in plan.Slices(cycles))
        {
            cancellation.ThrowIfCancellationRequested();
            Array.ForEach(variables, variable => variable.Add(slice, points));
        }

        Dictionary<string, double> correlations = [];
        foreach ((int index, VariableErrors one) in variables.Index())
        {
            foreach (VariableErrors other in variables.Take(index))
            {
                double correlation = CopulaFit.Correlation(one.NormalScores.Zip(other.NormalScores));
                correlations[ErrorCorrelations.PairOf(one.Key.Name, other.Key.Name)] = double.IsFinite(correlation)
                    ? correlation
                    : 0;
            }
        }

        return ErrorCorrelations.AddTo(model, correlations);
    }

    /// <summary>The shared files own all that this opens.</summary>
    private static VariableErrors Open(
        VariableLayout variable,
        ModelSet models,
        ForecastRequest forecasts,
        ObservationRequest observations
    )
    {
        VariableModel row = models.Of(variable.Name)[0];
        ForecastRequest files = forecasts.Among(row.File.Manifest.Sources).FirstSource with
        {
            Variable = row.File.Manifest.Variable.Selector,
            Predictors = [],
        };
        return new(variable.Key, Observed.Open(observations.Again(), ForecastSource.Open(files.Silently())));
    }

    /// <summary>Where the observations lie within one variable's forecasts.</summary>
    private sealed record VariableErrors(VariableKey Key, Observed Observed)
    {
        public List<float> NormalScores { get; } = [];

        public void Add(Slice slice, PointRange points)
        {
            if (!slice.Forecasts.TryGetValue(Key, out LeadForecast? forecast))
            {
                NormalScores.AddRange(Enumerable.Repeat(float.NaN, points.Count));
                return;
            }

            var truth = new float[forecast.Distribution.Points];
            Observed.Read(slice.Cycle, slice.Lead, truth);
            for (int i = 0; i < points.Count; i++)
            {
                NormalScores.Add(CopulaFit.NormalScore(forecast.Distribution, points[i], truth[points[i]]));
            }
        }
    }
}

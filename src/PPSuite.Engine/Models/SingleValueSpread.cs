using PPSuite.Engine.Support;
using PPSuite.Statistics;

namespace PPSuite.Engine.Models;

/// <summary>
/// Gives a spread to a method that forecasts one value: a normal distribution on the working scale, as wide at each
/// lead as its errors in training.
/// </summary>
internal static class SingleValueSpread
{
    private const string ArrayName = $"{ModelFile.HostPrefix}spread.deviations";
    private const int MostCycles = 200;

    /// <summary>A model that has a spread of its own stays as it is.</summary>
    public static ModelFile Fit(
        ModelFile model,
        Predictor predictor,
        ITrainingData data,
        CancellationToken cancellation
    )
    {
        if (predictor.Description.Kind != MethodKind.Point)
        {
            return model;
        }

        (predictor, data) = GridBand.SampleOf(predictor, data);
        WorkingScale scale = WorkingScale.For(model.Manifest.Variable.Quantity);
        var squares = new RunningMoments[data.Leads.Count];
        foreach (int cycle in Samples.EvenIndices(data.Cycles.Count, Math.Min(data.Cycles.Count, MostCycles)))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (
                (int lead, Forecast forecast) in predictor.Predict(predictor.InputFor(data, cycle, members: 1)).Index()
            )
            {
                if (forecast is MemberForecast { Members: > 1 })
                {
                    return model;
                }

                float[] values = forecast.QuantilesAt([0.5]);
                ReadOnlySpan<float> truth = data.Truth(cycle, lead);
                for (int point = 0; point < truth.Length; point++)
                {
                    float error = scale.Forward(truth[point]) - scale.Forward(values[point]);
                    squares[lead].Add(error * error);
                }
            }
        }

        double widest = squares.Max(lead => lead.Count > 0 ? lead.Mean : 0);
        float[] deviations = [.. squares.Select(lead => (float)Math.Sqrt(lead.Count > 0 ? lead.Mean : widest))];
        return deviations.All(deviation => deviation > 0)
            ? model.WithArray(ArrayName, deviations, deviations.Length)
            : model;
    }

    /// <summary>For each lead of training. Null for a model that has not learned it.</summary>
    public static float[]? Of(ModelFile model) => model.Weights.Contains(ArrayName) ? model.Weights[ArrayName] : null;

    public static DistributionForecast About(Forecast single, Quantity quantity, float deviation)
    {
        WorkingScale scale = WorkingScale.For(quantity);
        float[] centres = Array.ConvertAll(single.QuantilesAt([0.5]), scale.Forward);
        Bounding bounding = quantity is { Lower: null, Upper: null } ? Bounding.Plain : Bounding.Censored;
        return new LocationScaleForecast(
            scale,
            Family.Normal,
            bounding,
            centres,
            [.. Enumerable.Repeat(deviation, centres.Length)]
        );
    }
}

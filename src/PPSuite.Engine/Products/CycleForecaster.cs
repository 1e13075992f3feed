using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Products;

/// <summary>A cycle's raw data, and its corrected forecast for each lead.</summary>
internal sealed record CycleForecast(CycleData Data, int Seed, IEnumerable<Forecast> Forecasts);

/// <summary>Runs a model and its corrections on each cycle of a source.</summary>
internal sealed class CycleForecaster(
    ForecastSource source,
    TimeSpan[] leads,
    Predictor predictor,
    ICorrector corrections,
    int membersToDraw
)
{
    private const long MostValuesInSmallCycle = 8_000_000;

    // A distribution takes about as much room as this many members.
    private const int LeastValuesAtPoint = 20;

    /// <summary>
    /// A small cycle is predicted whole, while the one before is written. A large one goes a lead at a time.
    /// </summary>
    public IEnumerable<CycleForecast> Cycles()
    {
        long values =
            (long)leads.Length
            * source.Target.Count
            * source.Series.Count
            * Math.Max(source.Members(0), LeastValuesAtPoint);
        return values <= MostValuesInSmallCycle ? Predict(isWhole: true).OneAhead() : Predict(isWhole: false);
    }

    private IEnumerable<CycleForecast> Predict(bool isWhole)
    {
        foreach (DateTime cycle in source.Cycles)
        {
            var data = new CycleData(source, cycle, leads);
            PredictionInput input = predictor.InputFor(data, 0, membersToDraw);
            IEnumerable<Forecast> forecasts = corrections.Correct(input, predictor.Predict);
            yield return new(data, input.Seed, isWhole ? [.. forecasts] : forecasts);
        }
    }
}

using System.Numerics.Tensors;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Corrections;

/// <summary>How stations' own forecasts differ from the pooled ones. NaN is not known.</summary>
/// <param name="Locations">The move of the median on the working scale. For an amount, that of the chance of any, as a
/// normal score.</param>
/// <param name="LogScales">The log of the factor on the spread. For an amount, of that on the root of what
/// falls.</param>
internal sealed record Departures(float[] Locations, float[] LogScales)
{
    private const float LargestLogScale = 1.5f;

    public static Departures Between(Forecast own, Forecast pooled, WorkingScale scale)
    {
        Departures first = Summarise(own.AsDistribution(), scale);
        Departures second = Summarise(pooled.AsDistribution(), scale);
        TensorPrimitives.Subtract(first.Locations, second.Locations, first.Locations);
        for (int point = 0; point < own.Points; point++)
        {
            // A single value has no spread to compare.
            float change = first.LogScales[point] - second.LogScales[point];
            first.LogScales[point] = float.IsFinite(change)
                ? Math.Clamp(change, -LargestLogScale, LargestLogScale)
                : 0 * first.Locations[point];
        }

        return first;
    }

    private static Departures Summarise(DistributionForecast forecast, WorkingScale scale)
    {
        var summary = new Departures(new float[forecast.Points], new float[forecast.Points]);
        Span<float> quantiles = stackalloc float[MiddleLevels.All.Length];
        for (int point = 0; point < forecast.Points; point++)
        {
            if (scale.SquareRoot)
            {
                double wet = 1 - forecast.Cdf(point, scale.Quantity.Lower!.Value);
                forecast.Quantiles([1 - WetterForecast.Bounded(wet) / 2], point, quantiles[..1]);
                summary.Locations[point] = (float)WetterForecast.ScoreOf(wet);
                summary.LogScales[point] = MathF.Log(scale.Forward(quantiles[0]));
            }
            else
            {
                forecast.Quantiles(MiddleLevels.All, point, quantiles);
                summary.Locations[point] = quantiles[1];
                summary.LogScales[point] = MathF.Log(quantiles[2] - quantiles[0]);
            }
        }

        return summary;
    }
}

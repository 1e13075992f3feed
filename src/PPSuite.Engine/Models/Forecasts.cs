namespace PPSuite.Engine.Models;

internal static class Forecasts
{
    public static DistributionForecast AsDistribution(this Forecast forecast) =>
        forecast as DistributionForecast ?? new EmpiricalForecast((MemberForecast)forecast);

    /// <summary>On (point, level).</summary>
    public static float[] QuantilesAt(this Forecast forecast, double[] levels)
    {
        var quantiles = new float[forecast.Points * levels.Length];
        forecast.AsDistribution().Quantiles(levels, 0, quantiles);
        return quantiles;
    }
}

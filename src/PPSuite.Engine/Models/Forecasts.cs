using System.Numerics.Tensors;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Models;

internal static class Forecasts
{
    public static DistributionForecast AsDistribution(this Forecast forecast) =>
        forecast as DistributionForecast ?? new EmpiricalForecast((MemberForecast)forecast);

    /// <summary>On (point, level).</summary>
    public static float[] QuantilesAt(this Forecast forecast, double[] levels)
    {
        var quantiles = new float[forecast.Points * levels.Length];
        DistributionForecast distribution = forecast.AsDistribution();
        Blocks.ForEach(forecast.Points, (first, count) =>
            distribution.Quantiles(levels, first, quantiles.AsSpan(first * levels.Length, count * levels.Length))
        );
        return quantiles;
    }

    /// <summary>
    /// The same, but members are given tails. <paramref name="usualError"/> is on the working scale, and zero where it
    /// is not known.
    /// </summary>
    public static DistributionForecast WithTails(this Forecast forecast, Quantity quantity, double usualError = 0) =>
        forecast is MemberForecast { Members: > 1 } members
            ? new TailedMembers(members, WorkingScale.For(quantity), usualError)
            : forecast.AsDistribution();

    public static float[] ClipAll(this Quantity quantity, float[] values)
    {
        if (quantity is not { Lower: null, Upper: null })
        {
            float lower = (float)(quantity.Lower ?? double.NegativeInfinity);
            float upper = (float)(quantity.Upper ?? double.PositiveInfinity);
            Blocks.ForEachRange(values.Length, block =>
                TensorPrimitives.Clamp(values.AsSpan(block), lower, upper, values.AsSpan(block))
            );
        }

        return values;
    }

    /// <summary>On (member, point).</summary>
    public static float[] Flattened(this MemberForecast forecast, float[]? into = null)
    {
        float[] values = into ?? LargeArrays.Uncleared(forecast.Members * forecast.Points);
        for (int member = 0; member < forecast.Members; member++)
        {
            forecast.Member(member).CopyTo(values.AsSpan(member * forecast.Points));
        }

        return values;
    }
}

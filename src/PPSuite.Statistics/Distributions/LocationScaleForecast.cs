using System.Numerics.Tensors;

namespace PPSuite.Statistics;

/// <summary>A normal or logistic distribution at each point. A scale of zero is a single value.</summary>
public sealed class LocationScaleForecast(
    WorkingScale scale,
    Family family,
    Bounding bounding,
    float[] locations,
    float[] scales
) : ScaledForecast(scale, locations.Length)
{
    private const double NegligibleMass = 1e-9;

    /// <summary>On the working scale, before any bound.</summary>
    public ReadOnlySpan<float> Locations => locations;

    public ReadOnlySpan<float> Scales => scales;

    public override void Moments(int firstPoint, Span<float> means, Span<float> deviations)
    {
        if (family != Family.Normal || Scale.Quantity is not { Lower: null, Upper: null })
        {
            base.Moments(firstPoint, means, deviations);
            return;
        }

        for (int i = 0; i < means.Length; i++)
        {
            means[i] = locations[firstPoint + i];
            deviations[i] = float.IsNaN(means[i]) ? float.NaN : scales[firstPoint + i];
        }
    }

    protected override void WorkingQuantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        var standard = new float[levels.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            standard[i] = (float)family.Quantile(levels[i]);
        }

        for (int index = 0; index * levels.Length < into.Length; index++)
        {
            int point = firstPoint + index;
            Span<float> own = into.Slice(index * levels.Length, levels.Length);
            (float location, double kept) = Truncation(point);
            if (kept < 1 - NegligibleMass)
            {
                for (int i = 0; i < levels.Length; i++)
                {
                    own[i] = (float)(location - scales[point] * family.Quantile(kept * (1 - levels[i])));
                }

                continue;
            }

            TensorPrimitives.Multiply(standard, scales[point], own);
            TensorPrimitives.Add(own, location, own);
        }
    }

    protected override double WorkingCdf(int point, double value)
    {
        (float location, double kept) = Truncation(point);
        bool isSingleValue = scales[point] == 0 && !float.IsNaN(location);
        if (isSingleValue)
        {
            return value >= location ? 1 : 0;
        }

        return Math.Max(1 - family.Cdf((location - value) / scales[point]) / kept, 0);
    }

    /// The location in use, and the share of the mass that truncation keeps.
    private (float Location, double Kept) Truncation(int point)
    {
        if (bounding != Bounding.Truncated || !(scales[point] > 0))
        {
            return (locations[point], 1);
        }

        float location = MathF.Max(
            locations[point],
            Scale.Lower - StandardDistribution.DeepestTruncation * scales[point]
        );
        return (location, family.Cdf((location - Scale.Lower) / scales[point]));
    }
}

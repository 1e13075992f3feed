using System.Runtime.CompilerServices;
using PPSuite.Engine.Models;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>
/// Derives the parts of one variable's product from any forecast. Values are in the units in which they are held.
/// </summary>
internal sealed class ProductMaker(IReadOnlyList<ProductPart> parts, Quantity quantity)
{
    /// <summary>An event's members are 0 or 1, and so lie above this where it happens.</summary>
    private const double Happens = 0.5;

    /// <summary>Where it is set, probabilities are those of an event anywhere nearby.</summary>
    public Vicinity? Vicinity { get; init; }

    /// <summary><paramref name="members"/> are on (member, point), and so is each part of the result.</summary>
    public float[][] Make(DistributionForecast distribution, float[] members, Func<float[]>? extremeIndex = null)
    {
        (float[] means, float[] deviations) = Moments(distribution);
        var values = new float[parts.Count][];
        foreach ((int index, ProductPart part) in parts.Index())
        {
            values[index] = part.Role switch
            {
                Role.Member => members,
                Role.Percentile => quantity.ClipAll(Percentiles(distribution, part.Labels)),
                _ when part.HasThresholds => OfThresholds(part, distribution, members),
                Role.Category => [.. part.Labels.SelectMany(code => ShareWith(code, members, distribution.Points))],
                Role.Mean => quantity.ClipAll(means),
                Role.Spread => deviations,
                Role.Event when Vicinity is not null => Probabilities(
                    Vicinity,
                    members,
                    distribution.Points,
                    [Happens]
                ),
                Role.Event or Role.Level => MemberMeans.Of(members, distribution.Points),
                _ => extremeIndex!(),
            };
        }

        return values;
    }

    /// <summary>So that a pile on the threshold itself, as of no rain, counts with the values above it.</summary>
    private static double JustBelow(double threshold) => float.BitDecrement((float)threshold);

    private static float[] ShareWith(double code, float[] members, int points) =>
        MemberMeans.Of(
            Array.ConvertAll(members, value => float.IsNaN(value) ? value : Convert.ToSingle(value == code)),
            points
        );

    private float[] OfThresholds(ProductPart part, DistributionForecast distribution, float[] members)
    {
        bool isThresholdOnUpperSide = part.Role.IsBelow() != part.Role.IncludesThreshold();
        double[] boundaries = isThresholdOnUpperSide ? Array.ConvertAll(part.Labels, JustBelow) : part.Labels;
        float[] above = Vicinity is null
            ? Probabilities(distribution, boundaries)
            : Probabilities(Vicinity, members, distribution.Points, boundaries);
        return part.Role.IsBelow() ? Array.ConvertAll(above, chance => 1 - chance) : above;
    }

    private static float[] Percentiles(DistributionForecast distribution, double[] percentiles)
    {
        double[] levels = [.. percentiles.Select(percentile => percentile / 100)];
        float[] values = LargeArrays.Uncleared(levels.Length * distribution.Points);
        Blocks.ForEach(distribution.Points, (first, count) =>
            FillPercentiles(distribution, levels, first, count, values)
        );
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillPercentiles(
        DistributionForecast distribution,
        double[] levels,
        int first,
        int count,
        float[] values
    )
    {
        int points = distribution.Points;
        float[] quantiles = GC.AllocateUninitializedArray<float>(count * levels.Length);
        distribution.Quantiles(levels, first, quantiles);
        for (int point = 0; point < count; point++)
        {
            // Rounding alone could make neighbouring percentiles cross.
            float least = float.NegativeInfinity;
            for (int level = 0; level < levels.Length; level++)
            {
                float quantile = quantiles[point * levels.Length + level];
                least = quantile < least ? least : quantile;
                values[level * points + first + point] = least;
            }
        }
    }

    private static float[] Probabilities(DistributionForecast distribution, double[] thresholds)
    {
        var values = new float[thresholds.Length * distribution.Points];
        Blocks.ForEach(values.Length, (first, count) =>
        {
            for (int at = first; at < first + count; at++)
            {
                (int threshold, int point) = Math.DivRem(at, distribution.Points);
                values[at] = (float)(1 - distribution.Cdf(point, thresholds[threshold]));
            }
        });
        return values;
    }

    /// <summary>Empty where the product has none.</summary>
    private (float[] Means, float[] Deviations) Moments(DistributionForecast distribution)
    {
        int points = parts.Any(part => part.Role == Role.Mean) ? distribution.Points : 0;
        var means = new float[points];
        var deviations = new float[points];
        Blocks.ForEach(points, (first, count) =>
            distribution.Moments(first, means.AsSpan(first, count), deviations.AsSpan(first, count))
        );
        return (means, deviations);
    }

    private static float[] Probabilities(Vicinity vicinity, float[] members, int points, double[] thresholds)
    {
        var values = new float[thresholds.Length * points];
        foreach ((int index, double threshold) in thresholds.Index())
        {
            vicinity.Fill(members, threshold, values.AsSpan(index * points, points));
        }

        return values;
    }
}

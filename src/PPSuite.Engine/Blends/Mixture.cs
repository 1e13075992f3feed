using System.Numerics.Tensors;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Blends;

/// <summary>
/// The sources' weights at each point of one lead, and the factor on the spread of their averaged quantiles.
/// </summary>
internal sealed record Mixture(float[][] Weights, float[] Narrowing)
{
    /// <summary>
    /// <paramref name="presence"/> is on (source, point), from 0 where a source is missing to 1 far from its ends.
    /// </summary>
    public static Mixture Of(SourceErrors errors, float[][] presence)
    {
        int points = presence[0].Length;
        var mixture = new Mixture([.. presence.Select(_ => new float[points])], new float[points]);
        Dictionary<int, double[]> bySubset = [];
        double[] weights = [];
        float narrowing = 1;
        for (int point = 0; point < points; point++)
        {
            if (point == 0 || Differs(presence, point))
            {
                weights = WeightsAt(errors, Array.ConvertAll(presence, field => field[point]), bySubset);
                narrowing = (float)errors.Narrowing(weights);
            }

            mixture.Narrowing[point] = narrowing;
            for (int source = 0; source < weights.Length; source++)
            {
                mixture.Weights[source][point] = (float)weights[source];
            }
        }

        return mixture;
    }

    /// <summary>
    /// A source that is half present gives the mean of the weights with it and without it. The subsets that this needs
    /// lie within each other, so there are no more of them than sources.
    /// </summary>
    public static double[] WeightsAt(SourceErrors errors, float[] presence, Dictionary<int, double[]> bySubset)
    {
        var weights = new double[presence.Length];
        float below = 0;
        foreach (float level in presence.Where(each => each > 0).Distinct().Order())
        {
            int subset = presence.Select((each, source) => each >= level ? 1 << source : 0).Sum();
            if (!bySubset.TryGetValue(subset, out double[]? own))
            {
                own = errors.WeightsOf(subset);
                bySubset[subset] = own;
            }

            TensorPrimitives.MultiplyAdd(own, (level - below) / presence.Max(), weights, weights);
            below = level;
        }

        return weights;
    }

    /// <summary>The blend, and its median. <paramref name="parts"/> has null for a source that is missing.</summary>
    public DistributionForecast Blend(DistributionForecast?[] parts, Quantity quantity)
    {
        int[] used =
        [
            .. Enumerable.Range(0, parts.Length).Where(source => Weights[source].AsSpan().ContainsAnyExcept(0)),
        ];
        int points = Narrowing.Length;
        if (used.Length == 0)
        {
            return new MemberForecast([.. Enumerable.Repeat(float.NaN, points)], 1).AsDistribution();
        }

        if (used is [var only])
        {
            return parts[only]!;
        }

        var average = new QuantileAverage([.. used.Select(source => parts[source]!)], [], quantity)
        {
            PointWeights = [.. used.Select(source => Weights[source])],
        };
        WorkingScale scale = WorkingScale.For(quantity);
        float[] medians = Array.ConvertAll(average.QuantilesAt([0.5]), scale.Forward);
        float[] factors = Narrowing;
        if (quantity.HasMassAtLower)
        {
            // About a dry median, narrowing would only lessen every amount.
            factors =
            [
                .. Narrowing.Select(
                    (factor, point) =>
                        (float)double.Lerp(factor, 1, Math.Min(2 * average.Cdf(point, quantity.Lower!.Value), 1))
                ),
            ];
        }

        return new ShiftedForecast(average, scale, medians, new float[points], factors);
    }

    private static bool Differs(float[][] presence, int point)
    {
        foreach (float[] field in presence)
        {
            if (field[point] != field[point - 1])
            {
                return true;
            }
        }

        return false;
    }
}

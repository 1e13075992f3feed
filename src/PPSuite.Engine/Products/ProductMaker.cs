namespace PPSuite.Engine;

/// <summary>Derives the parts of a product from any forecast, for the leads of one cycle in order. Values are in the units in which they are held.</summary>
internal sealed class ProductMaker(IReadOnlyList<ProductPart> parts, Quantity quantity, Coupling coupling, Copula? copula, Domain domain, int seed)
{
    private const int Block = 2048;

    private GaussianFields? _fields;
    private float[]? _members;

    /// <summary><paramref name="raw"/> is on (member, point), and so is each part of the result, which the next call may overwrite.</summary>
    public float[][] Make(Forecast forecast, float[] raw, TimeSpan lead, Func<float[]>? extremeIndex = null)
    {
        int points = forecast.Points;
        DistributionForecast distribution = forecast.AsDistribution();
        (float[] means, float[] deviations) = parts.Any(part => part.Role == Role.Mean) ? (new float[points], new float[points]) : ([], []);
        InBlocks(means.Length, (first, count) => distribution.Moments(first, means.AsSpan(first, count), deviations.AsSpan(first, count)));
        return [.. parts.Select(part => part.Role switch
        {
            Role.Member => Clipped(Members(forecast, distribution, raw, part.Labels.Length, lead)),
            Role.Percentile => Clipped(Percentiles(distribution, part.Labels)),
            Role.ProbabilityAbove => Probabilities(distribution, part.Labels),
            Role.Mean => Clipped(means),
            Role.Spread => deviations,
            _ => extremeIndex!(),
        })];
    }

    private static void InBlocks(int points, Action<int, int> work)
    {
        if (points > Block)
        {
            Parallel.For(0, (points + Block - 1) / Block, block => work(block * Block, Math.Min(Block, points - block * Block)));
        }
        else if (points > 0)
        {
            work(0, points);
        }
    }

    private static float[] Flatten(MemberForecast forecast)
    {
        float[] values = GC.AllocateUninitializedArray<float>(forecast.Members * forecast.Points);
        for (int member = 0; member < forecast.Members; member++)
        {
            forecast.Member(member).CopyTo(values.AsSpan(member * forecast.Points));
        }

        return values;
    }

    private static float[] Percentiles(DistributionForecast distribution, double[] percentiles)
    {
        (double[] levels, int points) = ([.. percentiles.Select(percentile => percentile / 100)], distribution.Points);
        float[] values = LargeArrays.Uncleared(levels.Length * points);
        InBlocks(points, [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)] (int first, int count) =>
        {
            float[] quantiles = GC.AllocateUninitializedArray<float>(count * levels.Length);
            distribution.Quantiles(levels, first, quantiles);
            for (int point = 0; point < count; point++)
            {
                // Rounding alone could make neighbouring percentiles cross.
                float least = float.NegativeInfinity;
                for (int level = 0; level < levels.Length; level++)
                {
                    float quantile = quantiles[point * levels.Length + level];
                    values[level * points + first + point] = least = quantile < least ? least : quantile;
                }
            }
        });
        return values;
    }

    private static float[] Probabilities(DistributionForecast distribution, double[] thresholds)
    {
        var values = new float[thresholds.Length * distribution.Points];
        InBlocks(values.Length, (first, count) =>
        {
            for (int at = first; at < first + count; at++)
            {
                values[at] = (float)(1 - distribution.Cdf(at % distribution.Points, thresholds[at / distribution.Points]));
            }
        });
        return values;
    }

    private float[] Clipped(float[] values)
    {
        if (quantity is not { Lower: null, Upper: null })
        {
            System.Numerics.Tensors.TensorPrimitives.Clamp(values, (float)(quantity.Lower ?? double.NegativeInfinity), (float)(quantity.Upper ?? double.PositiveInfinity), values);
        }

        return values;
    }

    private float[] Members(Forecast forecast, DistributionForecast distribution, float[] raw, int members, TimeSpan lead)
    {
        float[] template = forecast is MemberForecast own ? Flatten(own) : raw;
        if (forecast is MemberForecast same && same.Members == members && coupling == Coupling.Auto)
        {
            return template;
        }

        if (coupling != Coupling.Auto || template.Length == forecast.Points)
        {
            _fields ??= new(coupling == Coupling.Independent ? Copula.Independent : copula ?? Copula.Usual, domain, members, seed);
            template = _fields.Next(lead);
        }

        (RankOrder order, double[] levels, float[] values) = (new(members, seed), Scores.EvenLevels(members), _members ??= LargeArrays.Uncleared(members * forecast.Points));
        InBlocks(forecast.Points, (first, count) =>
        {
            float[] quantiles = System.Buffers.ArrayPool<float>.Shared.Rent(count * members);
            distribution.Quantiles(levels, first, quantiles.AsSpan(0, count * members));
            order.Arrange(template, forecast.Points, first, quantiles.AsSpan(0, count * members), values);
            System.Buffers.ArrayPool<float>.Shared.Return(quantiles);
        });
        return values;
    }
}

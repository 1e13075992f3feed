namespace PPSuite.Engine.Models.Auto;

/// <summary>A forecast whose outer quantiles lie at least as far out as its <see cref="Tails"/> put them.</summary>
/// <remarks>Its mean and deviation are those of the body.</remarks>
internal sealed class WideTailed(DistributionForecast body, Tails tails, Quantity quantity)
    : DistributionForecast(body.Points)
{
    /// <summary>The lower edge, the median and the upper edge.</summary>
    private static readonly double[] Anchors = [Tail.Share, 0.5, 1 - Tail.Share];

    private readonly float _bound = (float)(quantity.Lower ?? double.NegativeInfinity);

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        body.Quantiles(levels, firstPoint, into);
        int points = into.Length / Math.Max(levels.Length, 1);
        float[]? anchors = null;
        for (int level = 0; level < levels.Length; level++)
        {
            bool isUpper = levels[level] > 0.5;
            double share = isUpper ? 1 - levels[level] : levels[level];
            if (share >= Tail.Share)
            {
                continue;
            }

            anchors ??= AnchorsOf(firstPoint, points);
            float excess = (float)(isUpper ? tails.Upper : tails.Lower).ExcessAt(share);
            for (int point = 0; point < points; point++)
            {
                float median = anchors[point * Anchors.Length + 1];
                float edge = anchors[point * Anchors.Length + (isUpper ? 2 : 0)];
                float inTail = MathF.Max(edge + excess * (edge - median), _bound);
                ref float quantile = ref into[point * levels.Length + level];
                quantile = isUpper ? MathF.Max(quantile, inTail) : MathF.Min(quantile, inTail);
            }
        }
    }

    public override double Cdf(int point, double value)
    {
        double share = body.Cdf(point, value);
        if (share is not (< Tail.Share or > 1 - Tail.Share) || value < _bound)
        {
            return share;
        }

        bool isUpper = share > 0.5;
        float[] anchors = AnchorsOf(point, 1);
        float edge = anchors[isUpper ? 2 : 0];
        double beyond = (isUpper ? tails.Upper : tails.Lower).ShareBeyond(
            Math.Max((value - edge) / (edge - anchors[1]), 0)
        );
        return isUpper ? double.MinNumber(share, 1 - beyond) : double.MaxNumber(share, beyond);
    }

    public override void Moments(int firstPoint, Span<float> means, Span<float> deviations) =>
        body.Moments(firstPoint, means, deviations);

    private float[] AnchorsOf(int firstPoint, int points)
    {
        var anchors = new float[points * Anchors.Length];
        body.Quantiles(Anchors, firstPoint, anchors);
        return anchors;
    }
}

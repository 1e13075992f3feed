namespace PPSuite.Engine.Models;

/// <summary>
/// Members read as a distribution that goes on beyond them. Past the outermost members, and never between the 10th and
/// the 90th percentile, it has normal tails on the working scale.
/// </summary>
internal sealed class TailedMembers(MemberForecast members, WorkingScale scale, double usualError)
    : DistributionForecast(members.Points)
{
    private const double InnermostLevel = 0.1;

    // The outermost member and the spread of n members are themselves uncertain, so tails are wider by this over n.
    private const double SmallEnsembleAllowance = 3;

    // Members that agree, as when all are dry, can still be wrong by this share of the usual error.
    private const double LeastSpread = 0.5;
    private readonly EmpiricalForecast _body = new(members);

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        _body.Quantiles(levels, firstPoint, into);
        for (int level = 0; level < levels.Length; level++)
        {
            if (levels[level] is >= InnermostLevel and <= 1 - InnermostLevel)
            {
                continue;
            }

            double score = Family.Normal.Quantile(levels[level]);
            for (int index = 0; index < into.Length / levels.Length; index++)
            {
                ref float quantile = ref into[index * levels.Length + level];
                quantile = InTail(quantile, firstPoint + index, levels[level], score);
            }
        }
    }

    public override double Cdf(int point, double value)
    {
        double share = _body.Cdf(point, value);
        if (share is not (0 or 1) || value < scale.Quantity.Lower || value >= scale.Quantity.Upper)
        {
            return share;
        }

        RunningMoments present = MomentsAt(point);
        double width = WidthOf(present);
        if (width == 0)
        {
            return share;
        }

        double working = scale.Forward((float)value);
        double firstScore = Family.Normal.Quantile(FirstLevel(present.Count));
        return share == 0
            ? Family.Normal.Cdf(firstScore + (working - present.Least) / width)
            : Family.Normal.Cdf(-firstScore + (working - present.Most) / width);
    }

    /// <summary>Those of the members, so that a product's mean is the mean of its members.</summary>
    public override void Moments(int firstPoint, Span<float> means, Span<float> deviations) =>
        _body.Moments(firstPoint, means, deviations);

    private static double FirstLevel(long count) => Math.Min(0.5 / count, InnermostLevel);

    private float InTail(float quantile, int point, double level, double score)
    {
        RunningMoments present = MomentsAt(point);
        if (present.Count == 0 || Math.Min(level, 1 - level) >= FirstLevel(present.Count))
        {
            return quantile;
        }

        double beyond = WidthOf(present) * (Math.Abs(score) + Family.Normal.Quantile(FirstLevel(present.Count)));
        return scale.Back((float)(score < 0 ? present.Least - beyond : present.Most + beyond));
    }

    private double WidthOf(RunningMoments present) =>
        Math.Max(present.Deviation, LeastSpread * usualError) * (1 + SmallEnsembleAllowance / present.Count);

    private RunningMoments MomentsAt(int point)
    {
        RunningMoments moments = default;
        for (int member = 0; member < members.Members; member++)
        {
            moments.Add(scale.Forward(members.Member(member)[point]));
        }

        return moments;
    }
}

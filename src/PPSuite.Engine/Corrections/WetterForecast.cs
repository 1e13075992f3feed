namespace PPSuite.Engine.Corrections;

/// <summary>
/// A forecast of an amount whose chance of any is moved by a normal score, and whose amounts are multiplied by a factor
/// on their root.
/// </summary>
internal sealed class WetterForecast(DistributionForecast original, Quantity quantity, float[] moves, float[] factors)
    : DistributionForecast(original.Points)
{
    private const double LeastChance = 1e-3;
    private const double Margin = 1e-7;

    private readonly float _dry = (float)quantity.Lower!;

    public static double Bounded(double chance) => Math.Clamp(chance, LeastChance, 1 - LeastChance);

    public static double ScoreOf(double chance) =>
        double.IsNaN(chance) ? double.NaN : Family.Normal.Quantile(Bounded(chance));

    /// <summary>Members keep their dry places, so only their amounts change.</summary>
    public static Forecast Of(Forecast forecast, Quantity quantity, float[] moves, float[] factors)
    {
        if (forecast is MemberForecast members)
        {
            var zeros = new float[forecast.Points];
            return ShiftedForecast.Of(members, WorkingScale.For(quantity), zeros, zeros, factors);
        }

        return new WetterForecast((DistributionForecast)forecast, quantity, moves, factors);
    }

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        var ownLevels = new double[levels.Length];
        for (int index = 0; index * levels.Length < into.Length; index++)
        {
            int point = firstPoint + index;
            Span<float> quantiles = into.Slice(index * levels.Length, levels.Length);
            (double before, double after) = ChancesAt(point);
            for (int level = 0; level < levels.Length; level++)
            {
                ownLevels[level] =
                    after > 0
                        ? Math.Clamp(1 - (1 - levels[level]) * before / after, Margin, 1 - Margin)
                        : levels[level];
            }

            original.Quantiles(ownLevels, point, quantiles);
            for (int level = 0; level < levels.Length; level++)
            {
                quantiles[level] =
                    levels[level] <= 1 - after
                        ? _dry
                        : _dry + factors[point] * factors[point] * (quantiles[level] - _dry);
            }
        }
    }

    public override double Cdf(int point, double value)
    {
        (double before, double after) = ChancesAt(point);
        double own = original.Cdf(point, _dry + (value - _dry) / (factors[point] * factors[point]));
        return value < _dry || !(before > 0) ? own : 1 - (1 - own) * after / before;
    }

    private (double Before, double After) ChancesAt(int point)
    {
        double before = 1 - original.Cdf(point, _dry);
        if (moves[point] == 0 || before is not (> 0 and < 1))
        {
            return (before, before);
        }

        return (before, Family.Normal.Cdf(Family.Normal.Quantile(before) + moves[point]));
    }
}

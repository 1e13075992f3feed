namespace PPSuite.Statistics;

/// <summary>
/// Ascending quantiles on (point, level), at two or more levels that all points share.
/// Between and beyond them it is linear in the normal score, so the tails are those of a normal distribution.
/// </summary>
public sealed class QuantileForecast(WorkingScale scale, IReadOnlyList<double> knownLevels, float[] quantiles)
    : ScaledForecast(scale, quantiles.Length / knownLevels.Count)
{
    private readonly double[] _scores = [.. knownLevels.Select(level => Family.Normal.Quantile(level))];

    // Tails take their slope over several quantiles, because the outermost gap alone is noisy.
    private readonly int _tail = Math.Max(knownLevels.Count / 8, 1);

    protected override void WorkingQuantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        for (int level = 0; level < levels.Length; level++)
        {
            double score = Family.Normal.Quantile(levels[level]);
            int found = Array.BinarySearch(_scores, score);
            (int low, int high) = Bracket(found >= 0 ? found + 1 : ~found);
            double share = (score - _scores[low]) / (_scores[high] - _scores[low]);
            for (int index = 0; index < into.Length / levels.Length; index++)
            {
                int row = (firstPoint + index) * _scores.Length;
                into[index * levels.Length + level] = (float)(
                    quantiles[row + low] + share * (quantiles[row + high] - quantiles[row + low])
                );
            }
        }
    }

    protected override double WorkingCdf(int point, double value)
    {
        ReadOnlySpan<float> row = quantiles.AsSpan(point * _scores.Length, _scores.Length);
        int atOrBelow = 0;
        while (atOrBelow < row.Length && row[atOrBelow] <= value)
        {
            atOrBelow++;
        }

        (int low, int high) = Bracket(atOrBelow);
        if (row[high] == row[low])
        {
            return atOrBelow == 0 ? 0 : 1;
        }

        double score = _scores[low] + (_scores[high] - _scores[low]) * (value - row[low]) / (row[high] - row[low]);
        return Family.Normal.Cdf(score);
    }

    /// The two known quantiles whose line serves a value that has so many at or below it.
    private (int Low, int High) Bracket(int atOrBelow)
    {
        if (atOrBelow == 0)
        {
            return (0, _tail);
        }

        return atOrBelow == _scores.Length ? (atOrBelow - 1 - _tail, atOrBelow - 1) : (atOrBelow - 1, atOrBelow);
    }
}

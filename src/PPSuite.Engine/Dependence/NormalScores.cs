using PPSuite.Engine.Models;

namespace PPSuite.Engine.Dependence;

/// <summary>Where observations fell in their forecasts, on the scale of a standard normal distribution.</summary>
internal static class NormalScores
{
    private const double Farthest = 3;
    private const double Step = 0.375;
    private const int Count = (int)(2 * Farthest / Step) + 1;

    private static readonly double[] Levels =
    [
        .. Enumerable.Range(0, Count).Select(index => Family.Normal.Cdf(ScoreAt(index))),
    ];

    /// <summary>For some points. <paramref name="truth"/> has all.</summary>
    public static float[] Of(DistributionForecast forecast, int[] points, float[] truth)
    {
        float[]? all = points.Length == forecast.Points ? forecast.QuantilesAt(Levels) : null;
        var one = new float[Count];
        var scores = new float[points.Length];
        foreach ((int index, int point) in points.Index())
        {
            if (all is null)
            {
                forecast.Quantiles(Levels, point, one);
            }

            scores[index] = (float)Among(all is null ? one : all.AsSpan(point * Count, Count), truth[point]);
        }

        return scores;
    }

    private static double ScoreAt(double index) => index * Step - Farthest;

    private static double Among(ReadOnlySpan<float> quantiles, float observed)
    {
        if (float.IsNaN(observed + quantiles[0]))
        {
            return double.NaN;
        }

        int below = 0;
        while (below < Count && quantiles[below] < observed)
        {
            below++;
        }

        // An observation on a point mass, such as no rain, takes the middle of it.
        if (quantiles.Count(observed) is > 0 and int ties)
        {
            double low = below == 0 ? 0 : Family.Normal.Cdf(ScoreAt(below - 0.5));
            double high = below + ties >= Count ? 1 : Family.Normal.Cdf(ScoreAt(below + ties - 0.5));
            return Family.Normal.Quantile((low + high) / 2);
        }

        if (below is 0 or Count)
        {
            return below == 0 ? -Farthest : Farthest;
        }

        return ScoreAt(below - (quantiles[below] - observed) / (quantiles[below] - quantiles[below - 1]));
    }
}

using System.Numerics.Tensors;

namespace PPSuite.Engine;

/// <summary>Weights for averaging candidates' quantiles, with the held-out CRPS of each candidate and of the blend.</summary>
internal sealed record Blend(double[] Weights, double[] Scores, double Score)
{
    public const double FurthestBehind = 0.08;
    public static readonly double[] Levels = Statistics.Scores.EvenLevels(19);
    private const double LeastWeight = 0.04, DaysForHalfTrust = 150;
    private const int Steps = 60;

    /// <summary>Each of <paramref name="quantiles"/> is on (case, level). The fewer the <paramref name="days"/>, the nearer to equal the weights are.</summary>
    public static Blend Fit(float[][] quantiles, float[] observed, float[] areas, int days)
    {
        (float[] mixed, float[] slopes, double total) = (new float[quantiles[0].Length], new float[quantiles[0].Length], areas.Sum(area => (double)area));

        // Leaves the derivative of the loss by each quantile in slopes.
        double Crps(double[] weights)
        {
            Array.Clear(mixed);
            quantiles.Zip(weights).Where(each => each.Second > 0).ToList().ForEach(each => TensorPrimitives.MultiplyAdd(each.First, (float)each.Second, mixed, mixed));
            double sum = 0;
            for (int at = 0, each = 0; each < observed.Length; each++)
            {
                for (int level = 0; level < Levels.Length; level++, at++)
                {
                    slopes[at] = areas[each] * ((mixed[at] > observed[each] ? 1 : 0) - (float)Levels[level]);
                    sum += slopes[at] * (mixed[at] - observed[each]);
                }
            }

            return 2 * sum / total / Levels.Length;
        }

        static double[] Normalised(IEnumerable<double> weights) => [.. weights.Select(weight => weight / weights.Sum())];
        double[] scores = [.. quantiles.Select((_, one) => Crps([.. quantiles.Select((_, other) => other == one ? 1.0 : 0)]))];
        double[] equal = Normalised([.. scores.Select(score => score <= (1 + FurthestBehind) * scores.Min() ? 1.0 : 0)]), best = equal;

        // Exponentiated gradient descent, which keeps the weights positive and their sum at one.
        var away = new float[mixed.Length];
        for (int step = 0; step < Steps && best.Count(weight => weight > 0) > 1; step++)
        {
            Crps(best);
            double[] gradient = [.. quantiles.Zip(best, (each, weight) => { TensorPrimitives.Subtract(each, mixed, away); return weight > 0 ? (double)TensorPrimitives.Dot(away, slopes) : 0; })];
            double size = Math.Max(gradient.Max(Math.Abs), 1e-30) * (1 + step / 6.0);
            best = Normalised([.. best.Zip(gradient, (weight, slope) => weight * Math.Exp(-slope / size))]);
        }

        double trust = 0.9 * days / (days + DaysForHalfTrust);
        double[] shrunk = [.. best.Zip(equal, (fitted, even) => double.Lerp(even, fitted, trust))], kept = Normalised([.. shrunk.Select(weight => weight >= Math.Min(LeastWeight, shrunk.Max()) ? weight : 0)]);
        return new(kept, scores, Crps(kept));
    }
}

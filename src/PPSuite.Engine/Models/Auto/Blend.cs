using System.Numerics.Tensors;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Weights for averaging candidates' quantiles, with the held-out CRPS of each candidate and of the blend.
/// </summary>
internal sealed record Blend(double[] Weights, double[] Scores, double Score)
{
    public const double FurthestBehind = 0.08;
    public static readonly double[] Levels = Statistics.Scores.EvenLevels(19);
    private const double LeastWeight = 0.04;
    private const double MostTrust = 0.9;
    private const double DaysForHalfTrust = 150;
    private const int Steps = 60;
    private const double StepsToHalve = 6;

    /// <summary>
    /// Each of <paramref name="quantiles"/> is on (case, level). The fewer the <paramref name="days"/>, the nearer to
    /// equal the weights are.
    /// </summary>
    public static Blend Fit(float[][] quantiles, float[] observed, float[] areas, int days)
    {
        var loss = new Loss(quantiles, observed, areas);
        double[] scores = [.. quantiles.Select((_, candidate) => loss.At(Only(candidate, quantiles.Length)))];
        double worstKept = (1 + FurthestBehind) * scores.Min();
        double[] equal = Normalised([.. scores.Select(score => score <= worstKept ? 1.0 : 0)]);
        double[] fitted = Descend(loss, equal);

        double trust = MostTrust * days / (days + DaysForHalfTrust);
        double[] shrunk = [.. equal.Zip(fitted, (even, own) => double.Lerp(even, own, trust))];
        double least = Math.Min(LeastWeight, shrunk.Max());
        double[] kept = Normalised([.. shrunk.Select(weight => weight >= least ? weight : 0)]);
        return new(kept, scores, loss.At(kept));
    }

    private static double[] Only(int candidate, int count)
    {
        var weights = new double[count];
        weights[candidate] = 1;
        return weights;
    }

    private static double[] Normalised(double[] weights)
    {
        double total = weights.Sum();
        return [.. weights.Select(weight => weight / total)];
    }

    /// <summary>Exponentiated gradient descent, which keeps the weights positive and their sum at one.</summary>
    private static double[] Descend(Loss loss, double[] start)
    {
        double[] weights = start;
        for (int step = 0; step < Steps && weights.Count(weight => weight > 0) > 1; step++)
        {
            double[] gradient = loss.GradientAt(weights);
            double size = Math.Max(gradient.Max(Math.Abs), 1e-30) * (1 + step / StepsToHalve);
            weights = Normalised([.. weights.Zip(gradient, (weight, slope) => weight * Math.Exp(-slope / size))]);
        }

        return weights;
    }

    /// <summary>The CRPS of a weighted mean of quantiles, as twice its mean pinball loss.</summary>
    private sealed class Loss(float[][] quantiles, float[] observed, float[] areas)
    {
        private readonly double _totalArea = areas.Sum(area => (double)area);

        // All on (case, level). The slopes are the loss's derivatives by each mixed quantile.
        private readonly float[] _mixed = new float[quantiles[0].Length];
        private readonly float[] _slopes = new float[quantiles[0].Length];
        private readonly float[] _away = new float[quantiles[0].Length];

        public double At(double[] weights)
        {
            Array.Clear(_mixed);
            for (int candidate = 0; candidate < weights.Length; candidate++)
            {
                if (weights[candidate] > 0)
                {
                    TensorPrimitives.MultiplyAdd(quantiles[candidate], (float)weights[candidate], _mixed, _mixed);
                }
            }

            double sum = 0;
            for (int each = 0; each < observed.Length; each++)
            {
                for (int level = 0; level < Levels.Length; level++)
                {
                    int at = each * Levels.Length + level;
                    _slopes[at] = areas[each] * ((_mixed[at] > observed[each] ? 1 : 0) - (float)Levels[level]);
                    sum += _slopes[at] * (_mixed[at] - observed[each]);
                }
            }

            return 2 * sum / _totalArea / Levels.Length;
        }

        /// <summary>Up to a factor, the slope of a move from the blend towards each candidate.</summary>
        public double[] GradientAt(double[] weights)
        {
            At(weights);
            var gradient = new double[weights.Length];
            for (int candidate = 0; candidate < weights.Length; candidate++)
            {
                if (weights[candidate] > 0)
                {
                    TensorPrimitives.Subtract(quantiles[candidate], _mixed, _away);
                    gradient[candidate] = TensorPrimitives.Dot(_away, _slopes);
                }
            }

            return gradient;
        }
    }
}

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Weights for averaging candidates' quantiles, with the held-out CRPS of each candidate and of the blend.
/// </summary>
internal sealed record Blend(double[] Weights, double[] Scores, double Score)
{
    public const double FurthestBehind = 0.08;
    public static readonly double[] Levels = Statistics.Scores.EvenLevels(19);
    private const double LeastWeight = 0.07;
    private const double MostTrust = 0.9;
    private const double DaysForHalfTrust = 150;

    // About how much two methods' CRPS differs from one day to the next, as a share of it.
    private const double NoiseOfOneDay = 0.2;
    private const int Steps = 60;
    private const double StepsToHalve = 6;

    /// <summary>
    /// Each of <paramref name="quantiles"/> is on (case, level). The fewer the <paramref name="days"/>, the nearer to
    /// equal the weights are.
    /// </summary>
    public static Blend Fit(float[][] quantiles, float[] observed, float[] areas, int days)
    {
        var loss = new BlendLoss(quantiles, observed, areas);
        double[] scores = [.. quantiles.Select((_, candidate) => loss.At(Only(candidate, quantiles.Length)))];
        double[] prior = Normalised([.. scores.Select(score => PriorWeight(Behind(score, scores.Min()), days))]);
        double[] fitted = Descend(loss, prior);
        double trust = MostTrust * days / (days + DaysForHalfTrust);
        double[] shrunk = [.. prior.Zip(fitted, (usual, own) => double.Lerp(usual, own, trust))];
        double least = Math.Min(LeastWeight, shrunk.Max());
        double[] kept = Normalised([.. shrunk.Select(weight => weight >= least ? weight : 0)]);
        return new(kept, scores, loss.At(kept));
    }

    /// <summary>As a share of the best score, which on a record with no rain may be zero.</summary>
    public static double Behind(double score, double best) => score == best ? 0 : score / best - 1;

    /// <summary>A candidate counts the less, the more surely it is behind the best.</summary>
    private static double PriorWeight(double behind, int days) =>
        behind <= FurthestBehind ? Math.Exp(-behind * Math.Sqrt(days) / NoiseOfOneDay) : 0;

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
    private static double[] Descend(BlendLoss loss, double[] start)
    {
        // Its steps multiply, so a weight that starts near zero could never grow.
        double[] weights = Normalised([.. start.Select(weight => weight > 0 ? Math.Max(weight, LeastWeight) : 0)]);
        for (int step = 0; step < Steps && weights.Count(weight => weight > 0) > 1; step++)
        {
            double[] gradient = loss.GradientAt(weights);
            double size = Math.Max(gradient.Max(Math.Abs), 1e-30) * (1 + step / StepsToHalve);
            weights = Normalised([.. weights.Zip(gradient, (weight, slope) => weight * Math.Exp(-slope / size))]);
        }

        return weights;
    }
}

namespace PPSuite.Engine;

/// <summary>The sums behind histograms, quantile scores and the scores of events, for one forecast. Its size does not depend on the period.</summary>
internal sealed class Tally(int members, double[] thresholds)
{
    public const int PitBins = 10, ProbabilityBins = 101;
    public static readonly double[] Levels = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95];

    public double[] Ranks { get; } = new double[members + 1];

    public double[] Pit { get; } = new double[PitBins];

    public double[] QuantileScores { get; } = new double[Levels.Length];

    public double[] Briers { get; } = new double[thresholds.Length];

    /// <summary>On (threshold, above or below).</summary>
    public double[] WeightedCrps { get; } = new double[2 * thresholds.Length];

    /// <summary>On (threshold, probability in whole per cent, weight or probability or outcome).</summary>
    public double[] Events { get; } = new double[thresholds.Length * ProbabilityBins * 3];

    /// <summary>An observation that ties with members, as no rain does, is shared evenly among the ranks that it could have.</summary>
    public void AddValues(ReadOnlySpan<float> sorted, float observed, double weight, bool isSample, double crps)
    {
        (int n, int below, int upTo) = (sorted.Length, CountUpTo(sorted, float.BitDecrement(observed)), CountUpTo(sorted, observed));
        for (int rank = below; rank <= upTo && n == members; rank++)
        {
            Ranks[rank] += weight / (upTo - below + 1);
        }

        (double from, double to) = isSample ? (below / (n + 1.0), (upTo + 1.0) / (n + 1)) : (Math.Max(below - 0.5, 0) / n, Math.Min(upTo + 0.5, n) / n);
        for (int bin = (int)(from * PitBins); bin < PitBins && bin < to * PitBins; bin++)
        {
            Pit[bin] += weight * (Math.Min(to, (bin + 1.0) / PitBins) - Math.Max(from, (double)bin / PitBins)) / (to - from);
        }

        for (int level = 0; level < Levels.Length; level++)
        {
            QuantileScores[level] += weight * Scores.Quantile(EmpiricalForecast.Quantile(sorted, Levels[level]), Levels[level], observed);
        }

        for (int index = 0; index < thresholds.Length; index++)
        {
            double above = Scores.CrpsAbove(sorted, observed, (float)thresholds[index]);
            WeightedCrps[2 * index] += weight * above;
            WeightedCrps[2 * index + 1] += weight * (crps - above);
        }
    }

    /// <returns>The Brier score.</returns>
    public double AddEvent(int threshold, double probability, float observed, double weight)
    {
        (double outcome, int at) = (observed > (float)thresholds[threshold] ? 1 : 0, 3 * (threshold * ProbabilityBins + (int)(Math.Clamp(probability, 0, 1) * 100 + 0.5)));
        (Events[at], Events[at + 1], Events[at + 2]) = (Events[at] + weight, Events[at + 1] + weight * probability, Events[at + 2] + weight * outcome);
        Briers[threshold] += weight * (probability - outcome) * (probability - outcome);
        return (probability - outcome) * (probability - outcome);
    }

    public static int CountUpTo(ReadOnlySpan<float> sorted, float value)
    {
        (int low, int high) = (0, sorted.Length);
        while (low < high)
        {
            (low, high) = sorted[(low + high) / 2] <= value ? ((low + high) / 2 + 1, high) : (low, (low + high) / 2);
        }

        return low;
    }
}

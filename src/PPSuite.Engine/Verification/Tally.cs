namespace PPSuite.Engine.Verification;

/// <summary>
/// The cases that gave an event one probability: their weight, and the weighted sums of that probability and of the
/// outcome.
/// </summary>
internal record struct EventBin(double Weight, double Said, double Happened);

/// <summary>
/// The sums behind histograms, quantile scores and the scores of events, for one forecast. Its size does not depend on
/// the period.
/// </summary>
internal sealed class Tally(int members, ScoredEvent[] events)
{
    public const int PitBins = 10;
    public const int ProbabilityBins = 101;
    public static readonly double[] Levels = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95];

    public double[] Ranks { get; } = new double[members + 1];

    public double[] Pit { get; } = new double[PitBins];

    public double[] QuantileScores { get; } = new double[Levels.Length];

    public double[] Briers { get; } = new double[events.Length];

    /// <summary>The parts of the CRPS on either side of each threshold.</summary>
    public double[] CrpsAbove { get; } = new double[events.Length];

    public double[] CrpsBelow { get; } = new double[events.Length];

    /// <summary>On (threshold, probability in whole per cent).</summary>
    public EventBin[][] Events { get; } = [.. events.Select(_ => new EventBin[ProbabilityBins])];

    /// <summary>
    /// The range in which an observation's level lies. Quantiles have half a step beyond each end, and draws a whole
    /// one.
    /// </summary>
    public static (double From, double To) LevelsOf(ReadOnlySpan<float> sorted, float observed, bool isSample)
    {
        int n = sorted.Length;
        int below = CountUpTo(sorted, float.BitDecrement(observed));
        int upTo = CountUpTo(sorted, observed);
        return isSample
            ? (below / (n + 1.0), (upTo + 1.0) / (n + 1))
            : (Math.Max(below - 0.5, 0) / n, Math.Min(upTo + 0.5, n) / n);
    }

    /// <summary>
    /// An observation that ties with members, as no rain does, is shared evenly among the ranks that it could have.
    /// </summary>
    public void AddValues(ReadOnlySpan<float> sorted, float observed, double weight, bool isSample, double crps)
    {
        int n = sorted.Length;
        (double from, double to) = LevelsOf(sorted, observed, isSample);
        Share(Pit, from, to, weight);
        if (n == members)
        {
            Share(Ranks, from, to, weight);
        }

        for (int level = 0; level < Levels.Length; level++)
        {
            QuantileScores[level] +=
                weight * Scores.Quantile(EmpiricalForecast.Quantile(sorted, Levels[level]), Levels[level], observed);
        }

        for (int index = 0; index < events.Length; index++)
        {
            double above = Scores.CrpsAbove(sorted, observed, (float)events[index].Threshold);
            CrpsAbove[index] += weight * above;
            CrpsBelow[index] += weight * (crps - above);
        }
    }

    /// <summary>Adds a case of one event, given the chance of its upper side.</summary>
    /// <returns>The Brier score.</returns>
    public double AddEvent(int threshold, double chanceOfUpper, float observed, double weight)
    {
        double probability = events[threshold].Turn(chanceOfUpper);
        double outcome = events[threshold].Happens(observed) ? 1 : 0;
        int percent = (int)(Math.Clamp(probability, 0, 1) * 100 + 0.5);
        ref EventBin bin = ref Events[threshold][percent];
        bin.Weight += weight;
        bin.Said += weight * probability;
        bin.Happened += weight * outcome;

        double miss = probability - outcome;
        Briers[threshold] += weight * miss * miss;
        return miss * miss;
    }

    public static int CountUpTo(ReadOnlySpan<float> sorted, float value)
    {
        int low = 0;
        int high = sorted.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (sorted[middle] <= value)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    /// <summary>Shares a case's weight among the equal bins that its range of levels overlaps.</summary>
    private static void Share(double[] histogram, double from, double to, double weight)
    {
        const double Rounding = 1e-9;
        int bins = histogram.Length;
        for (int bin = (int)(from * bins + Rounding); bin < bins && bin < to * bins - Rounding; bin++)
        {
            double overlap = Math.Min(to, (bin + 1.0) / bins) - Math.Max(from, (double)bin / bins);
            histogram[bin] += weight * overlap / (to - from);
        }
    }
}

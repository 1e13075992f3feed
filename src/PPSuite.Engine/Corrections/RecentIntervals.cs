using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// How the model's own intervals held in the last weeks, over all points and leads, as a factor on the spread.
/// </summary>
internal sealed class RecentIntervals(IReadOnlyList<TimeSpan> leads, int points)
{
    private const double MemoryDays = 15;
    private const int MostPoints = 300;
    private const int FewestErrors = 8;

    // In deviations. A wild report counts as no more than a large miss.
    private const double LargestMiss = 4;
    private const double MeanOfNormalMiss = 0.798;

    // Of the log of the factor: how far it truly strays, and how far one day's errors at one point say so by chance.
    private const double UsualDrift = 0.1;
    private const double ChanceOfOneDay = 0.75;

    // The errors of one day are much alike, so however many there are they count as no more than this.
    private const double MostCasesInDay = 4;

    // From the first of these multiples of chance it is taken for a change, and in full from the second.
    private const double ChangeBegins = 2;
    private const double ChangeIsSure = 4;
    private const double LeastFactor = 0.7;
    private const double MostFactor = 2;

    private readonly Dictionary<DateTime, float[][]> _deviations = [];

    /// <summary><paramref name="deviations"/> are the model's, on (lead, point).</summary>
    public void Add(DateTime cycle, float[][] deviations)
    {
        _deviations[cycle] = deviations;
        foreach (DateTime old in _deviations.Keys.Where(each => each < cycle - ErrorHistory.Window).ToArray())
        {
            _deviations.Remove(old);
        }
    }

    public double Factor(ErrorHistory history, DateTime cutOff)
    {
        double misses = 0;
        double total = 0;
        Dictionary<DateTime, (double Weight, int Count)> days = [];
        int[] sample = [.. Samples.EvenIndices(points, Math.Min(points, MostPoints))];
        for (int lead = 0; lead < leads.Count; lead++)
        {
            Known[] known =
            [
                .. history
                    .Past.SkipLast(1)
                    .Where(past => past.Cycle + leads[lead] <= cutOff)
                    .Select(past => KnownOf(past, lead, cutOff)),
            ];
            foreach (int point in sample)
            {
                foreach ((Known each, double miss) in MissesAt(known, point))
                {
                    misses += each.Weight * miss;
                    total += each.Weight;
                    days[each.Day] = (each.Weight, days.GetValueOrDefault(each.Day).Count + 1);
                }
            }
        }

        return total == 0
            ? 1
            : Trusted(
                misses / total / MeanOfNormalMiss,
                days.Values.Sum(day => day.Weight * Math.Min(Math.Sqrt(day.Count), MostCasesInDay))
            );
    }

    /// <summary>The lasting bias is taken off first, because the shift deals with that.</summary>
    private static IEnumerable<(Known, double)> MissesAt(Known[] known, int point)
    {
        Known[] usable = Array.FindAll(known, each => !float.IsNaN(each.Errors[point]) && each.Deviations[point] > 0);
        if (usable.Length < FewestErrors)
        {
            return [];
        }

        double bias = usable.Sum(each => each.Weight * each.Errors[point]) / usable.Sum(each => each.Weight);
        double lostToBias = Math.Sqrt(usable.Length / (usable.Length - 1.0));
        return usable.Select(each =>
            (each, Math.Min(lostToBias * Math.Abs(each.Errors[point] - bias) / each.Deviations[point], LargestMiss))
        );
    }

    private static double Trusted(double ratio, double cases)
    {
        double chance = ChanceOfOneDay / Math.Sqrt(cases);
        double drift = Math.Log(Math.Clamp(ratio, LeastFactor, MostFactor));
        double usual = UsualDrift * UsualDrift / (UsualDrift * UsualDrift + chance * chance);
        double change = Math.Clamp((Math.Abs(drift) / chance - ChangeBegins) / (ChangeIsSure - ChangeBegins), 0, 1);
        return Math.Exp(double.Lerp(usual, 1, change) * drift);
    }

    private Known KnownOf(PastCycle past, int lead, DateTime cutOff)
    {
        DateTime valid = past.Cycle + leads[lead];
        return new(
            valid.Date,
            Math.Exp(-(cutOff - valid).TotalDays / MemoryDays),
            past.ErrorsKnownAt(lead, cutOff),
            _deviations[past.Cycle][lead]
        );
    }

    private sealed record Known(DateTime Day, double Weight, float[] Errors, float[] Deviations);
}

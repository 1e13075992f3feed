namespace PPSuite.Engine.Support;

/// <summary>
/// A lasting step in a daily series: from <c>Since</c> on it has been at <c>Level</c>, and was at <c>Usual</c>.
/// </summary>
internal sealed record Shift(DateTime Since, double Usual, double Level)
{
    public const int FewestDaysSince = 3;

    private const int FewestDaysBefore = 10;
    private const int MostDaysBefore = 25;

    /// <summary>In robust deviations of the days before.</summary>
    private const double TooFar = 4;

    public double Size => Level - Usual;

    /// <summary>
    /// The step that best explains the end of a series, or null where there is none that still holds.
    /// </summary>
    /// <param name="series">In order. Missing values are passed over.</param>
    /// <param name="leastSize">A smaller step does not count, however steady the days before were.</param>
    public static Shift? Find(IEnumerable<(DateTime Day, double Value)> series, double leastSize)
    {
        (DateTime Day, double Value)[] days = [.. series.Where(day => double.IsFinite(day.Value))];
        double[] values = Array.ConvertAll(days, day => day.Value);
        Shift? best = null;
        double bestEvidence = 0;
        for (int first = FewestDaysBefore; first <= days.Length - FewestDaysSince; first++)
        {
            double[] before = values[Math.Max(first - MostDaysBefore, 0)..first];
            double[] since = values[first..];
            var shift = new Shift(days[first].Day, Robust.Median(before), Robust.Median(since));
            double limit = Math.Max(TooFar * Robust.Deviation(before.Select(value => value - shift.Usual)), leastSize);
            bool stillHolds = since.TakeLast(FewestDaysSince).Append(since[0]).All(shift.IsOnNewSide);
            double evidence = Math.Abs(since.Sum(value => value - shift.Usual)) / Math.Sqrt(since.Length);
            if (Math.Abs(shift.Size) > limit && stillHolds && evidence > bestEvidence)
            {
                (best, bestEvidence) = (shift, evidence);
            }
        }

        return best;
    }

    private bool IsOnNewSide(double value) => Math.Abs(value - Level) < Math.Abs(value - Usual);
}

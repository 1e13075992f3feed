using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Statistics;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// Warns of station reports that are in local time and do not say so. Their daily course is then the forecast's,
/// shifted.
/// </summary>
internal static class ClockCheck
{
    private const int MostFields = 240;
    private const int MostStations = 200;
    private const int FewestCases = 40;
    private const int LargestShiftHours = 12;

    /// <summary>
    /// A shift must leave no more than this share of the errors' variance. No model is that far out of phase.
    /// </summary>
    private const double MostShareLeft = 0.5;

    /// <summary>Call it before the forecasts are given a scale.</summary>
    public static void Run(ForecastSource forecasts, Observed observed, IReporter reporter)
    {
        bool hasValues = forecasts.Main.Role is Role.Member or Role.Percentile or Role.Mean;
        if (
            !observed.HasAssumedZone
            || forecasts.IsGridded
            || !hasValues
            || forecasts.Main.Name?.Variable is { IsAngle: true } or { MassAtLower: true }
        )
        {
            return;
        }

        (DateTime Cycle, TimeSpan Lead)[] times =
        [
            .. forecasts
                .Cycles.SelectMany(_ => forecasts.Leads, (cycle, lead) => (Cycle: cycle, Lead: lead))
                .Where(time => observed.Verifies(forecasts, time.Cycle, time.Lead)),
        ];
        if (times.Length < 2)
        {
            return;
        }

        int points = forecasts.Target.Count;
        new Random(1).Shuffle(times);
        (DateTime Cycle, TimeSpan Lead)[] sample = [.. times.Take(MostFields).Order()];
        int[] stations = [.. Samples.EvenIndices(points, Math.Min(points, MostStations))];
        float[][] means = [.. sample.Select(time => MemberMeans.Of(forecasts.Read(time.Cycle, time.Lead), points))];
        float[][] ErrorsAt(int hours) => [.. sample.Zip(means, (time, mean) =>
                {
                    var truth = new float[points];
                    observed.ReadAsReported(time.Cycle.AddHours(hours), time.Lead, truth, notAfter: null);
                    return Array.ConvertAll(stations, station => truth[station] - mean[station]);
                })];

        float[][] asStamped = ErrorsAt(0);
        (double share, int shift) = Enumerable
            .Range(-LargestShiftHours, 2 * LargestShiftHours + 1)
            .Min(hours => (ShareLeft(ErrorsAt(hours), asStamped), hours));
        if (share <= MostShareLeft)
        {
            reporter.Warn(
                $"{observed.Files}: the reports fit the forecasts far better {Math.Abs(shift)} h "
                    + $"{(shift < 0 ? "later" : "earlier")} than they are stamped. If they are in local time, "
                    + $"name their zone, as in --time-zone {shift:+00;-00}:00."
            );
        }
    }

    /// <summary>The variance of errors about each station's mean, against that of others on the same cases.</summary>
    private static double ShareLeft(float[][] errors, float[][] others)
    {
        double variance = 0;
        double otherVariance = 0;
        long cases = 0;
        for (int station = 0; station < errors[0].Length; station++)
        {
            RunningMoments own = default;
            RunningMoments other = default;
            for (int field = 0; field < errors.Length; field++)
            {
                if (float.IsFinite(errors[field][station] + others[field][station]))
                {
                    own.Add(errors[field][station]);
                    other.Add(others[field][station]);
                }
            }

            if (own.Count > 1)
            {
                variance += own.Count * own.Deviation * own.Deviation;
                otherVariance += own.Count * other.Deviation * other.Deviation;
                cases += own.Count;
            }
        }

        return cases >= FewestCases && otherVariance > 0 ? variance / otherVariance : 1;
    }
}

using System.Numerics.Tensors;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// One day's means at each station, of what was observed and of how far that lay above the raw forecast. The day is the
/// 24 hours after <c>Start</c>.
/// </summary>
internal sealed record DailyErrors(DateTime Start, float[] Observations, float[] Errors)
{
    public DateTime End => Start.AddDays(1);

    /// <summary>The days up to a time, in order. Each observation meets the shortest lead that is valid then.</summary>
    public static IEnumerable<DailyErrors> Of(ForecastSource forecasts, Observed observed, DateTime knownAt) =>
        forecasts
            .Cycles.SelectMany(cycle => forecasts.Leads, (cycle, lead) => (Cycle: cycle, Lead: lead))
            .Where(each => each.Cycle + each.Lead <= knownAt && observed.Verifies(forecasts, each.Cycle, each.Lead))
            .OrderBy(each => each.Lead)
            .DistinctBy(each => each.Cycle + each.Lead)
            .GroupBy(each => (each.Cycle + each.Lead).AddTicks(-1).Date)
            .OrderBy(day => day.Key)
            .Select(day => OfDay(day, forecasts, observed, knownAt));

    private static DailyErrors OfDay(
        IGrouping<DateTime, (DateTime Cycle, TimeSpan Lead)> day,
        ForecastSource forecasts,
        Observed observed,
        DateTime knownAt
    )
    {
        int points = forecasts.Target.Count;
        var reports = new float[points];
        var counts = new float[points];
        var sums = new DailyErrors(day.Key, new float[points], new float[points]);
        foreach ((DateTime cycle, TimeSpan lead) in day)
        {
            observed.Read(cycle, lead, reports, knownAt);
            float[] means = MemberMeans.Of(forecasts.Read(cycle, lead), points);
            for (int point = 0; point < points; point++)
            {
                float error = reports[point] - means[point];
                if (float.IsFinite(error))
                {
                    counts[point]++;
                    sums.Observations[point] += reports[point];
                    sums.Errors[point] += error;
                }
            }
        }

        // Zero over zero leaves a silent station missing.
        TensorPrimitives.Divide(sums.Observations, counts, sums.Observations);
        TensorPrimitives.Divide(sums.Errors, counts, sums.Errors);
        return sums;
    }
}

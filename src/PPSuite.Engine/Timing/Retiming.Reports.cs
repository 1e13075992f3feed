using System.Numerics.Tensors;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Timing;

// Sums, means and extremes over a window, from finer reports.
internal static partial class Retiming
{
    /// <summary>Routine reports are not always made at the very same minute.</summary>
    private const double MostShareOfPartOff = 0.2;

    /// <summary>A mean or an extreme needs this share of its reports. A sum needs them all.</summary>
    private const double LeastShareOfReports = 0.75;

    /// <summary>The usual time between reports, or null where there are not two.</summary>
    public static TimeSpan? StepOf(DateTime[] times)
    {
        TimeSpan[] steps =
        [
            .. times.Zip(times.Skip(1), (before, after) => after - before).Where(step => step > TimeSpan.Zero).Order(),
        ];
        return steps.Length == 0 ? null : steps[(steps.Length - 1) / 2];
    }

    /// <summary>True where a window holds several reports.</summary>
    public static bool IsFiner(TimeSpan? step, TimeSpan length) => 1.5 * step <= length;

    /// <summary>
    /// The reports within the window that ends at a time. Null where too few are there, or more may come.
    /// </summary>
    public static Range? ReportsWithin(DateTime[] times, TimeSpan step, DateTime end, TimeSpan length)
    {
        int first = CountUpTo(times, end - length);
        int beyond = CountUpTo(times, end);
        bool areEnough = beyond - first >= LeastShareOfReports * (length / step);
        return areEnough && end < times[^1] + step ? first..beyond : null;
    }

    /// <summary>
    /// From reports of no stated window, or of instants. Windows end at each multiple of <paramref name="every"/>.
    /// </summary>
    public static StationSeries FromSamples(
        StationSeries samples,
        TimeSpan step,
        Statistic statistic,
        TimeSpan length,
        TimeSpan every
    )
    {
        List<DateTime> ends = [];
        List<float> values = [];
        DateTime end = DateTime.MinValue;
        foreach (DateTime time in samples.Times)
        {
            // Going from report to report passes quickly over a long silence.
            var next = new DateTime((time.Ticks + every.Ticks - 1) / every.Ticks * every.Ticks, DateTimeKind.Utc);
            for (end = end > next ? end : next; end < time + length; end += every)
            {
                if (ReportsWithin(samples.Times, step, end, length) is { } within)
                {
                    ends.Add(end);
                    values.Add(StatisticOf(samples.Values.AsSpan(within), statistic));
                }
            }
        }

        return new([.. ends], [.. values]);
    }

    /// <summary>Fills the gaps of a series from reports whose windows meet end to end.</summary>
    public static StationSeries FilledFromParts(
        StationSeries own,
        StationSeries parts,
        TimeSpan step,
        Statistic statistic,
        TimeSpan length
    )
    {
        TimeSpan slack = MostShareOfPartOff * step;
        int count = (int)(length / step);
        double needed = statistic == Statistic.Sum ? count : LeastShareOfReports * count;
        DateTime[] ends = [.. parts.Times.Distinct().Where(end => float.IsNaN(own.Nearest(end, slack)))];
        var values = new float[ends.Length];
        var present = new float[count];
        for (int at = 0; at < ends.Length; at++)
        {
            int found = 0;
            for (int back = count - 1; back >= 0; back--)
            {
                present[found] = parts.Nearest(ends[at] - back * step, slack);
                found += float.IsNaN(present[found]) ? 0 : 1;
            }

            values[at] = found >= needed ? StatisticOf(present.AsSpan(0, found), statistic) : float.NaN;
        }

        return StationSeries.Join([own, StationSeries.WithoutGaps(ends, values)]);
    }

    public static float StatisticOf(ReadOnlySpan<float> values, Statistic statistic) =>
        statistic switch
        {
            Statistic.Maximum => TensorPrimitives.Max(values),
            Statistic.Minimum => TensorPrimitives.Min(values),
            Statistic.Average => TensorPrimitives.Average(values),
            _ => Total(values),
        };

    private static int CountUpTo(DateTime[] times, DateTime time)
    {
        int found = Array.BinarySearch(times, time.AddTicks(1));
        return found < 0 ? ~found : found;
    }

    /// <summary>Traces add up to a trace.</summary>
    private static float Total(ReadOnlySpan<float> amounts)
    {
        const float Trace = (float)StationReports.Trace;
        double measured = 0;
        foreach (float amount in amounts)
        {
            measured += amount == Trace ? 0 : amount;
        }

        return measured == 0 && amounts.Contains(Trace) ? Trace : (float)measured;
    }
}

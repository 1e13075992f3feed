using PPSuite.Engine.Support;

namespace PPSuite.Engine.Alignment;

/// <summary>How a weather model's errors have changed.</summary>
internal sealed record SourceShift(DateTime Since, SourceShiftKind Kind, double Size);

internal enum SourceShiftKind
{
    /// <summary>The forecast is higher by the size, in the variable's units.</summary>
    Bias,

    /// <summary>An amount such as rain is multiplied by the size.</summary>
    Amounts,

    /// <summary>The errors' scatter over the points is multiplied by the size.</summary>
    Scatter,
}

/// <summary>
/// Finds a lasting change in a source's raw errors over all points, as an upgrade of the weather model makes.
/// </summary>
internal static class SourceWatch
{
    private const int MostPoints = 1000;
    private const int FewestPointsForScatter = 5;

    /// <summary>In usual daily errors at one point.</summary>
    private const double LeastBias = 1.5;

    /// <summary>Of the usual amount. It keeps the ratio finite on a day when one side is dry.</summary>
    private const double ShareOfTrace = 0.02;

    private const double LeastFactor = 2.5;

    /// <summary>Null where the last days are as those before.</summary>
    public static SourceShift? Find(Quantity quantity, IEnumerable<DailyErrors> record)
    {
        DailyErrors[] days = [.. record.Select(Sampled)];
        if (days.Length == 0)
        {
            return null;
        }

        return quantity.HasMassAtLower ? OfAmounts(days) : OfBias(days) ?? OfScatter(days);
    }

    private static DailyErrors Sampled(DailyErrors day) =>
        new(day.Start, Samples.AtMost(day.Observations, MostPoints), Samples.AtMost(day.Errors, MostPoints));

    private static double MedianError(DailyErrors day) => Robust.Median(day.Errors.Select(error => (double)error));

    private static SourceShift? OfBias(DailyErrors[] days)
    {
        // A step hardly moves the differences from one day to the next, so they measure the usual error.
        IEnumerable<double> differences = days.Zip(days.Skip(1))
            .SelectMany(pair => pair.First.Errors.Zip(pair.Second.Errors, (first, second) => (double)second - first));
        double usualError = Robust.Deviation(differences) / Math.Sqrt(2);
        Shift? shift = Shift.Find(days.Select(day => (day.Start, MedianError(day))), LeastBias * usualError);
        return shift is null ? null : new(shift.Since, SourceShiftKind.Bias, -shift.Size);
    }

    /// <summary>Each point's own bias and the day's shared error are taken off first.</summary>
    private static SourceShift? OfScatter(DailyErrors[] days)
    {
        double[] biases =
        [
            .. days[0].Errors.Select((_, point) => Robust.Median(days.Select(day => (double)day.Errors[point]))),
        ];
        double LogScatter(DailyErrors day)
        {
            double[] anomalies = [.. day.Errors.Zip(biases, (error, bias) => error - bias).Where(double.IsFinite)];
            double shared = Robust.Median(anomalies);
            return anomalies.Length < FewestPointsForScatter
                ? double.NaN
                : Math.Log(Robust.Deviation(anomalies.Select(anomaly => anomaly - shared)));
        }

        Shift? shift = Shift.Find(days.Select(day => (day.Start, LogScatter(day))), Math.Log(LeastFactor));
        return shift is { Size: > 0 } ? new(shift.Since, SourceShiftKind.Scatter, Math.Exp(shift.Size)) : null;
    }

    /// <summary>
    /// The errors of an amount grow with it, so wet days are compared by their ratio, and dry ones not at all.
    /// </summary>
    private static SourceShift? OfAmounts(DailyErrors[] days)
    {
        static double Mean(float[] values) => values.Where(float.IsFinite).DefaultIfEmpty(float.NaN).Average();

        double usual = Mean([.. days.Select(day => (float)Mean(day.Observations))]);
        double LogRatio(DailyErrors day)
        {
            double observed = Mean(day.Observations);
            double forecast = observed - Mean(day.Errors);
            double trace = ShareOfTrace * usual;
            return Math.Max(observed, forecast) > usual / 2
                ? Math.Log((forecast + trace) / (observed + trace))
                : double.NaN;
        }

        Shift? shift = Shift.Find(days.Select(day => (day.Start, LogRatio(day))), Math.Log(LeastFactor));
        return shift is null ? null : new(shift.Since, SourceShiftKind.Amounts, Math.Exp(shift.Size));
    }
}

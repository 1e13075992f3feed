using System.Collections.Concurrent;

namespace PPSuite.Engine;

internal sealed record Rejection(string Station, DateTime Time, string Variable, float Value, string Reason);

/// <summary>Checks on a station's own series. Each limit lies beyond what real weather does, so that a true extreme survives.</summary>
internal sealed class QualityControl
{
    private static readonly TimeSpan Neighbouring = TimeSpan.FromHours(3);

    private readonly ConcurrentDictionary<(string, DateTime, string, float), Rejection> _rejected = new();

    public IEnumerable<Rejection> Rejected => _rejected.Values.OrderBy(each => each.Station, StringComparer.Ordinal).ThenBy(each => (each.Time, each.Value)).ThenBy(each => each.Variable, StringComparer.Ordinal);

    public string Summary => $"Quality control rejected {Text.Count(_rejected.Count, "observation")}"
        + (_rejected.IsEmpty ? "." : $" ({string.Join(", ", Rejected.CountBy(each => each.Reason).Select(reason => $"{reason.Key}: {reason.Value}"))}). --rejected FILE.csv lists them.");

    public void Reject(Rejection rejection) => _rejected.TryAdd((rejection.Station, rejection.Time, rejection.Variable, rejection.Value), rejection);

    public bool IsRejected(string station, DateTime time, string variable, float value) => _rejected.ContainsKey((station, time, variable, value));

    public StationSeries Check(string station, Quantity quantity, Variable? variable, StationSeries series)
    {
        (DateTime[] times, float[] values) = (series.Times, [.. series.Values]);
        void Drop(int index, string reason)
        {
            Reject(new(station, times[index], quantity.Name, series.Values[index], reason));
            values[index] = float.NaN;
        }

        // The largest change that a front or a gust of föhn could take back within the hour, and the rounding between two sources.
        (double spike, double rounding) = quantity.Units switch { "K" => (10, 1), "Pa" => (1500, 100), "m s-1" => (35, 1), "mm" => (double.PositiveInfinity, 0.5), _ => (double.PositiveInfinity, 0) };
        for (int i = 0; i < values.Length; i++)
        {
            if (variable?.IsPlausible(values[i]) == false || values[i] < quantity.Lower - 1e-3)
            {
                Drop(i, "range");
            }
        }

        for (int first = 0, next = 1; first < values.Length; first = next++)
        {
            for (; next < values.Length && times[next] == times[first]; next++)
            {
            }

            if (next - first > 1 && values[first..next].Where(float.IsFinite).ToArray() is [_, _, ..] same && same.Max() - same.Min() > rounding)
            {
                Enumerable.Range(first, next - first).ToList().ForEach(index => Drop(index, "duplicate"));
            }
        }

        for (int i = 1; i < values.Length - 1; i++)
        {
            (double rise, double fall) = (values[i] - values[i - 1], values[i] - values[i + 1]);
            if (rise * fall > 0 && Math.Min(Math.Abs(rise), Math.Abs(fall)) is var size && size > spike && Math.Abs(rise - fall) < size / 2
                && times[i + 1] - times[i - 1] is var span && span <= 2 * Neighbouring && size > spike * Math.Max(1, 0.75 + span.TotalHours / 8))
            {
                Drop(i, "spike");
            }
        }

        DropStuck(times, values, quantity, Drop);
        return StationSeries.WithoutGaps(times, values);
    }

    public void Write(string path) => AtomicFile.WriteText(path, string.Concat(
        Rejected.Select(each => $"{Csv.Cell(each.Station)},{Text.Time(each.Time)},{Csv.Cell(each.Variable)},{Csv.Number(each.Value)},{each.Reason}\n").Prepend("station,time,variable,value,reason\n")));

    private static void DropStuck(DateTime[] times, float[] values, Quantity quantity, Action<int, string> drop)
    {
        for (int first = 0, next = 1; first < values.Length && quantity.Units is "K" or "Pa" or "m s-1" or "mm"; first = next++)
        {
            for (; next < values.Length && values[next] == values[first]; next++)
            {
            }

            // A calm can last for days. A gauge that gives nothing but zero for a year is an archive's way to say "not reported".
            bool isZero = values[first] == quantity.Lower;
            double days = !isZero ? 2 : !quantity.HasMassAtLower ? 7 : next - first == values.Length ? 365 : double.PositiveInfinity;
            for (int i = first; i < next && next - first >= 12 && (times[next - 1] - times[first]).TotalDays >= days; i++)
            {
                drop(i, "stuck");
            }
        }
    }
}

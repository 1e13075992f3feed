using System.Collections.Concurrent;
using System.Text;
using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

internal sealed record Rejection(string Station, DateTime Time, string Variable, float Value, string Reason)
{
    /// <summary>The time of the report that showed it to be wrong, which may be a later one.</summary>
    public DateTime KnownAt { get; init; } = Time;
}

/// <summary>Checks station series, and keeps the list of what was rejected. Thread-safe.</summary>
internal sealed class QualityControl
{
    private readonly ConcurrentDictionary<(string, DateTime, string, float), Rejection> _rejected = new();

    public IEnumerable<Rejection> Rejected =>
        _rejected
            .Values.OrderBy(each => each.Station, StringComparer.Ordinal)
            .ThenBy(each => (each.Time, each.Value))
            .ThenBy(each => each.Variable, StringComparer.Ordinal);

    public string Summary
    {
        get
        {
            string total = $"Quality control rejected {Text.Count(_rejected.Count, "observation")}";
            if (_rejected.IsEmpty)
            {
                return $"{total}.";
            }

            IEnumerable<string> reasons = Rejected
                .CountBy(each => each.Reason)
                .Select(reason => $"{reason.Key}: {reason.Value}");
            return $"{total} ({string.Join(", ", reasons)}). --rejected FILE.csv lists them.";
        }
    }

    public void Reject(Rejection rejection) =>
        _rejected.TryAdd((rejection.Station, rejection.Time, rejection.Variable, rejection.Value), rejection);

    public bool IsRejected(string station, DateTime time, string variable, float value) =>
        _rejected.ContainsKey((station, time, variable, value));

    /// <returns>The series without what was rejected, and that.</returns>
    public (StationSeries Sound, List<Rejection> Rejected) Check(
        string station,
        Quantity quantity,
        Variable? variable,
        StationSeries series
    )
    {
        List<Rejection> rejected = [];
        void OnDrop(int index, string reason, DateTime knownAt) =>
            rejected.Add(
                new(station, series.Times[index], quantity.Name, series.Values[index], reason) { KnownAt = knownAt }
            );
        StationSeries sound = new SeriesCheck(series, quantity, variable, OnDrop).Run();
        rejected.ForEach(Reject);
        return (sound, rejected);
    }

    public void Write(string path)
    {
        var table = new StringBuilder("station,time,variable,value,reason\n");
        foreach (Rejection each in Rejected)
        {
            string[] cells =
            [
                Csv.Cell(each.Station),
                Text.Time(each.Time),
                Csv.Cell(each.Variable),
                Csv.Number(each.Value),
                each.Reason,
            ];
            table.AppendJoin(',', cells).Append('\n');
        }

        AtomicFile.WriteText(path, table.ToString());
    }
}

using System.Globalization;
using System.Text;
using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;

namespace PPSuite.Operations.State;

/// <summary>One station's report of one variable. A higher <c>Revision</c> is a correction.</summary>
internal sealed record DayReport(string Station, DateTime Time, float Value, int Revision);

/// <summary>
/// The archive's table of one variable on one day: station, time, value and revision, in order of time and station.
/// </summary>
internal static class DayTable
{
    // Two values of one report agree within this share, which is about 1 K of a temperature.
    private const double Agreement = 0.004;

    /// <summary>The rows up to a time, as text that changes whenever one of them does.</summary>
    public static string TextUpTo(string path, DateTime time) =>
        string.Concat(Read(path).Where(row => string.CompareOrdinal(row.Key.Time, Text.Time(time)) <= 0));

    /// <summary>A report replaces the stored one, unless that was a later correction.</summary>
    public static void Merge(string path, string header, IEnumerable<DayReport> reports)
    {
        SortedDictionary<(string Time, string Station), (string Value, int Revision)> rows = Read(path);
        foreach (IGrouping<(string, string), DayReport> same in reports.GroupBy(KeyOf))
        {
            int revision = same.First().Revision;
            if (revision >= rows.GetValueOrDefault(same.Key).Revision)
            {
                rows[same.Key] = (AgreedValue(same), revision);
            }
        }

        var table = new StringBuilder($"station,time,{header},revision\n");
        foreach (((string time, string station), (string value, int revision)) in rows)
        {
            table.AppendJoin(',', station, time, value, revision).Append('\n');
        }

        AtomicFile.RemoveLeftovers(path);
        AtomicFile.WriteText(path, table.ToString());
    }

    private static (string Time, string Station) KeyOf(DayReport report) =>
        (Text.Time(report.Time), Csv.Cell(report.Station.ReplaceLineEndings(" ")));

    /// <summary>Where one file contradicts itself, neither value can be trusted.</summary>
    private static string AgreedValue(IEnumerable<DayReport> same)
    {
        float[] values = [.. same.Select(report => report.Value)];
        return values.Max() - values.Min() > Agreement * Math.Abs(values[0]) ? "" : Csv.Number(values[0]);
    }

    private static SortedDictionary<(string Time, string Station), (string Value, int Revision)> Read(string path)
    {
        SortedDictionary<(string Time, string Station), (string Value, int Revision)> rows = [];
        foreach (string line in File.Exists(path) ? File.ReadLines(path).Skip(1) : [])
        {
            // Only the station's cell can hold a comma, so cells are counted from the end.
            string[] cells = line.Split(',');
            string station = string.Join(',', cells[..^3]);
            rows.Add(
                (Time: cells[^3], station),
                (Value: cells[^2], int.Parse(cells[^1], CultureInfo.InvariantCulture))
            );
        }

        return rows;
    }
}

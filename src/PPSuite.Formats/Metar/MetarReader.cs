using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Metar;

/// <summary>Reads a file of METAR and SPECI reports, and gives each its full date.</summary>
internal sealed partial class MetarReader(TextFile file, ReadOptions options)
{
    public const string Undated = "Neither the file nor its path has a date, so other commands need --date YYYY-MM-DD.";

    private const double MostShareOfOtherDays = 0.1;
    private static readonly TimeSpan SameDate = TimeSpan.FromDays(2.5);

    public void Read(StationReports reports)
    {
        var scanner = new MetarScanner(file.Lines());
        if (!scanner.SawAnything)
        {
            throw new InputException(
                $"{file.Name}: it has no METAR reports, and no table header with a time. "
                    + "A table needs columns such as station, time and 't2m [degC]'; "
                    + "--column time=HEADER names others."
            );
        }

        DateHint? hint = options.Date ?? FromPath(Path.GetFullPath(file.Name));
        if (hint is null && options.Doubts is not null && scanner.Found.Any(report => report.DateLine is null))
        {
            options.Doubts.Add(Undated);
            hint = new(DateTime.UnixEpoch, IsMonth: true);
        }

        List<(RawReport Report, DateTime Time)> dated = [];
        List<RawReport> stray = [];
        foreach (RawReport report in scanner.Found)
        {
            if (TimeOf(report, hint) is { } time)
            {
                dated.Add((report, time));
            }
            else
            {
                stray.Add(report);
            }
        }

        if (stray.Count > MostShareOfOtherDays * scanner.Found.Count)
        {
            throw new InputException(
                $"{file.Name}, line {stray[0].Line}: the report is of day {stray[0].Day}, "
                    + $"which does not fit {hint?.Start:yyyy-MM-dd}; {stray.Count} of {scanner.Found.Count} do not. "
                    + "Pass the right --date YYYY-MM-DD, or --date YYYY-MM for a file that covers a month."
            );
        }

        Add(reports, dated);
        if (scanner.SkippedLines + stray.Count > 0)
        {
            options.Reporter.Warn(
                $"{file.Name}: skipped {Text.Count(scanner.SkippedLines, "line")} that are not METAR, "
                    + $"and {Text.Count(stray.Count, "report")} from other days."
            );
        }
    }

    private static DateHint? FromPath(string path)
    {
        if (
            (LastDate(DayInPath(), Path.GetFileName(path), "yyyyMMdd") ?? LastDate(DayInPath(), path, "yyyyMMdd")) is
            { } day
        )
        {
            return new(day, IsMonth: false);
        }

        return LastDate(MonthInPath(), path, "yyyyMM") is { } month ? new(month, IsMonth: true) : null;
    }

    private static DateTime? LastDate(Regex pattern, string text, string format) =>
        pattern
            .Matches(text)
            .Select(match => Instants.Exact(string.Concat(match.Groups.Values.Skip(1)), format))
            .LastOrDefault(date => date is not null);

    /// <summary>Null where that month is too short.</summary>
    private static DateTime? InMonthOf(DateTime month, RawReport report)
    {
        if (report.Day > DateTime.DaysInMonth(month.Year, month.Month))
        {
            return null;
        }

        return new DateTime(month.Year, month.Month, report.Day, 0, 0, 0, DateTimeKind.Utc) + report.Clock;
    }

    /// <summary>Around the turn of a month, a report may be of the month before or after.</summary>
    private static DateTime? Near(DateTime near, RawReport report)
    {
        DateTime?[] readings =
        [
            InMonthOf(near, report),
            InMonthOf(near.AddMonths(-1), report),
            InMonthOf(near.AddMonths(1), report),
        ];
        return readings.FirstOrDefault(time => (time - near)?.Duration() <= SameDate);
    }

    private static bool IsCorrection(RawReport report) =>
        report.IsCorrection || report.Groups.Take(2).Any(group => group is "COR" or ['C', 'C', _]);

    /// <summary>Null for a report of another day.</summary>
    private DateTime? TimeOf(RawReport report, DateHint? hint)
    {
        if (report.DateLine is { } line)
        {
            return Near(line, report);
        }

        if (hint is not { } given)
        {
            throw new InputException(
                $"{file.Name}, line {report.Line}: a METAR gives its day but not its month, "
                    + "and neither the file nor its path has a date. Pass --date YYYY-MM-DD."
            );
        }

        return given.IsMonth ? InMonthOf(given.Start, report) : Near(given.Start.AddHours(12), report);
    }

    private void Add(StationReports reports, List<(RawReport Report, DateTime Time)> dated)
    {
        foreach (string name in MetarDecoder.Columns)
        {
            reports.Declare(name, options.Variables.Parse(name)!.Variable.Units);
        }

        List<int> withHourlySum = [];
        int corrections = 0;
        foreach ((RawReport raw, DateTime time) in dated)
        {
            // Of two corrections, the later one in the file stands.
            int revision = 0;
            if (IsCorrection(raw))
            {
                corrections++;
                revision = corrections;
            }

            int report = reports.Add(raw.Station, time, revision);
            Dictionary<string, double> values = MetarDecoder.Decode(raw.Groups, time, raw.IsSpecial);
            foreach ((string name, double value) in values)
            {
                reports.Set(report, name, value);
            }

            if (values.ContainsKey("tp1"))
            {
                withHourlySum.Add(report);
            }
        }

        reports.KeepRoutineSums("tp1", withHourlySum);
    }

    [GeneratedRegex(
        "(?<![0-9A-Za-z]{6})(?<![0-9])((?:19|20)[0-9]{2})[-/_.]?([01][0-9])[-/_.]?([0-3][0-9])"
            + "(?:[0-9]{2}){0,3}(?![0-9])"
    )]
    private static partial Regex DayInPath();

    [GeneratedRegex("(?<![0-9A-Za-z])((?:19|20)[0-9]{2})[-/_.]?([01][0-9])(?![0-9A-Za-z])")]
    private static partial Regex MonthInPath();
}

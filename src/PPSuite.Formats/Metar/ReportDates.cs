using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Metar;

/// <summary>Gives a full date to reports that have only a day of the month and a time.</summary>
internal sealed partial class ReportDates(TextFile file, ReadOptions options, string kind)
{
    public const string Undated = "Neither the file nor its path has a date, so other commands need --date YYYY-MM-DD.";
    private const double MostShareOfOtherDays = 0.1;
    private static readonly TimeSpan SameDate = TimeSpan.FromDays(2.5);

    /// <summary>Without the few that are of other days.</summary>
    public List<(RawReport Report, DateTime Time)> Of(IReadOnlyList<RawReport> found)
    {
        DateHint? hint = options.Date ?? FromPath(Path.GetFullPath(file.Name));
        if (hint is null && options.Doubts is not null && found.Any(report => report.DateLine is null))
        {
            options.Doubts.Add(Undated);
            hint = new(DateTime.UnixEpoch, IsMonth: true);
        }

        List<(RawReport Report, DateTime Time)> dated = [];
        List<RawReport> stray = [];
        foreach (RawReport report in found)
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

        if (stray.Count > MostShareOfOtherDays * found.Count)
        {
            throw new InputException(
                $"{file.Name}, line {stray[0].Line}: the report is of day {stray[0].Day}, which does not fit "
                    + $"{stray[0].DateLine ?? hint?.Start:yyyy-MM-dd}; {stray.Count} of {found.Count} do not. "
                    + "Pass the right --date YYYY-MM-DD, or --date YYYY-MM for a file that covers a month."
            );
        }

        return dated;
    }

    private static DateHint? FromPath(string path)
    {
        DateTime? inName = LastDate(DayInPath(), Path.GetFileName(path), "yyyyMMdd");
        if ((inName ?? LastDate(DayInPath(), path, "yyyyMMdd")) is { } day)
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
                $"{file.Name}, line {report.Line}: a {kind} gives its day but not its month, "
                    + "and neither the file nor its path has a date. Pass --date YYYY-MM-DD."
            );
        }

        return given.IsMonth ? InMonthOf(given.Start, report) : Near(given.Start.AddHours(12), report);
    }

    [GeneratedRegex(
        "(?<![0-9A-Za-z]{6})(?<![0-9])((?:19|20)[0-9]{2})[-/_.]?([01][0-9])[-/_.]?([0-3][0-9])"
            + "(?:[0-9]{2}){0,3}(?![0-9])"
    )]
    private static partial Regex DayInPath();

    [GeneratedRegex("(?<![0-9A-Za-z])((?:19|20)[0-9]{2})[-/_.]?([01][0-9])(?![0-9A-Za-z])")]
    private static partial Regex MonthInPath();
}

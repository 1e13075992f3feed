using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>Finds METAR and SPECI reports in bare lines, NOAA's dated files and WMO bulletins, and gives each its full date.</summary>
internal sealed partial class MetarReader(TextFile file, ReadOptions options)
{
    public const string Undated = "Neither the file nor its path has a date, so other commands need --date YYYY-MM-DD.";

    private static readonly TimeSpan SameDate = TimeSpan.FromDays(2.5);

    private readonly List<RawReport> _found = [];
    private RawReport? _open;
    private DateTime? _dateLine;
    private (bool IsOpen, bool IsOther, bool IsSpecial, int Revision) _bulletin;
    private int _skipped, _nil;

    public void Read(Reports reports)
    {
        int number = 1;
        foreach (string line in file.Lines())
        {
            Take(line, number++);
        }

        if (_found.Count + _nil == 0 && _bulletin == default)
        {
            throw new InputException($"{file.Name}: it has no METAR reports, and no table header with a time. A table needs columns such as station, time and 't2m [degC]'; --column time=HEADER names others.");
        }

        DateHint? hint = options.Date ?? FromPath(Path.GetFullPath(file.Name));
        if (hint is null && options.Doubts is not null && _found.Any(report => report.DateLine is null))
        {
            options.Doubts.Add(Undated);
            hint = new(DateTime.UnixEpoch, IsMonth: true);
        }

        (RawReport Report, DateTime? Time)[] dated = [.. _found.Select(report => (report, Resolve(report, hint)))];
        (RawReport Report, DateTime? Time)[] stray = [.. dated.Where(each => each.Time is null)];
        if (stray.Length > 0.1 * dated.Length)
        {
            throw new InputException($"{file.Name}, line {stray[0].Report.Line}: the report is of day {stray[0].Report.Day}, which does not fit {hint?.Start:yyyy-MM-dd}; {stray.Length} of {dated.Length} do not. "
                + "Pass the right --date YYYY-MM-DD, or --date YYYY-MM for a file that covers a month.");
        }

        Add(reports, dated.Where(each => each.Time is not null).Select(each => (each.Report, each.Time!.Value)));
        if (_skipped + stray.Length > 0)
        {
            options.Reporter.Warn($"{file.Name}: skipped {Text.Count(_skipped, "line")} that are not METAR, and {Text.Count(stray.Length, "report")} from other days.");
        }
    }

    private static DateHint? FromPath(string path)
    {
        static DateHint? Last(Regex pattern, string text, bool isMonth) => pattern.Matches(text).Reverse()
            .Select(match => DateTime.TryParseExact(string.Concat(match.Groups.Values.Skip(1)) + (isMonth ? "01" : ""), "yyyyMMdd", CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime date) ? new DateHint(date, isMonth) : (DateHint?)null).FirstOrDefault(hint => hint is not null);
        return Last(DayInPath(), Path.GetFileName(path), false) ?? Last(DayInPath(), path, false) ?? Last(MonthInPath(), path, true);
    }

    private static int Number(Group group) => group.Success ? int.Parse(group.ValueSpan, CultureInfo.InvariantCulture) : 0;

    private void Add(Reports reports, IEnumerable<(RawReport Report, DateTime Time)> dated)
    {
        Array.ForEach(MetarDecoder.Columns, name => reports.Declare(name, options.Variables.Parse(name)!.Variable.Units));
        (List<int> sums, int corrections) = ([], 0);
        foreach ((RawReport raw, DateTime time) in dated)
        {
            // Of two corrections, the later one in the file stands.
            int revision = raw.Revision > 0 || raw.Groups.Take(2).Any(group => group is "COR" or ['C', 'C', _]) ? ++corrections : 0, report = reports.Add(raw.Station, time, revision);
            foreach ((string name, double value) in MetarDecoder.Decode(raw.Groups, time, raw.IsSpecial))
            {
                reports.Set(report, name, value);
                sums.AddRange(name == "tp1" ? [report] : []);
            }
        }

        reports.KeepRoutineSums("tp1", sums);
    }

    private DateTime? Resolve(RawReport report, DateHint? hint)
    {
        (DateTime near, bool isMonth) = report.DateLine is { } line ? (line, false) : hint is { } given ? (given.Start.AddHours(12), given.IsMonth) : throw new InputException(
            $"{file.Name}, line {report.Line}: a METAR gives its day but not its month, and neither the file nor its path has a date. Pass --date YYYY-MM-DD.");
        return (isMonth ? [0] : new[] { 0, -1, 1 }).Select(shift => new DateTime(near.Year, near.Month, 1, 0, 0, 0, DateTimeKind.Utc).AddMonths(shift))
            .Where(month => report.Day <= DateTime.DaysInMonth(month.Year, month.Month)).Select(month => (DateTime?)(month.AddDays(report.Day - 1) + report.Clock))
            .FirstOrDefault(time => isMonth || (time!.Value - near).Duration() <= SameDate);
    }

    private void Take(string line, int number)
    {
        string text = string.Concat(line.Select(c => char.IsControl(c) || char.IsWhiteSpace(c) || c is '\ufeff' or '"' or '\u200b' ? ' ' : char.ToUpperInvariant(c))).Trim().TrimEnd(',', ';');
        if (DateLine().Match(text) is { Success: true } date && DateTime.TryParseExact(string.Concat(date.Groups.Values.Skip(1)), "yyyyMMddHHmm", CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime stated))
        {
            (_dateLine, _open, text) = (stated, null, text[date.Length..]);
        }

        if (Heading().Match(text) is { Success: true } heading)
        {
            string type = heading.Groups[1].Value;
            (_bulletin, _open) = ((true, type is not ("SA" or "SP"), type == "SP", heading.Groups[2].Value.StartsWith("CC", StringComparison.Ordinal) ? 1 : 0), null);
        }
        else if (text is "METAR" or "SPECI")
        {
            (_bulletin, _open) = ((true, false, text == "SPECI", _bulletin.Revision), null);
        }
        else
        {
            foreach ((int index, string part) in text.Split('=').Index())
            {
                _open = index > 0 ? null : _open;
                TakePart(part.Trim(), number, line.Length > 0 && char.IsWhiteSpace(line[0]));
            }
        }
    }

    private void TakePart(string text, int number, bool isIndented)
    {
        Match start = Start().Match(text);
        string[] groups = text[start.Length..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (start.Success && !_bulletin.IsOther && !(groups.Length > 0 && Validity().IsMatch(groups[0])))
        {
            bool isNil = groups.Take(2).Contains("NIL") || groups.Length == 0 && !_bulletin.IsOpen;
            _open = isNil ? null : new(start.Groups["id"].Value, Number(start.Groups["day"]), new(Number(start.Groups["hour"]), Number(start.Groups["minute"]), 0), _dateLine, number,
                start.Groups["special"].Success || (_bulletin.IsSpecial && !text.StartsWith("METAR", StringComparison.Ordinal)), start.Groups["cor"].Success ? 1 : _bulletin.Revision, [.. groups]);
            _found.AddRange(_open is null ? [] : [_open]);
            _nil += isNil ? 1 : 0;
        }
        else if (_open is not null && !start.Success && !OtherStart().IsMatch(text) && (_bulletin.IsOpen || isIndented || MetarDecoder.StartsWithGroup(text) || _open.Groups.Contains("RMK")))
        {
            _open.Groups.AddRange(groups);
        }
        else if (text.Any(char.IsLetter) && !text.EndsWith(" NIL", StringComparison.Ordinal) && text is not ("NNNN" or "NIL"))
        {
            (_open, _skipped) = (null, _skipped + 1);
        }
    }

    [GeneratedRegex(@"^((?:19|20)[0-9]{2})[/-]?([0-9]{2})[/-]?([0-9]{2})[ T]?([0-9]{2}):?([0-9]{2})(?::00)?Z?(?:[ ,;]+|$)")]
    private static partial Regex DateLine();

    [GeneratedRegex("^([A-Z]{2})[A-Z]{2}[0-9]{0,2} [A-Z]{4} [0-9]{6}(?: ([A-Z]{3}))?$")]
    private static partial Regex Heading();

    [GeneratedRegex("^(?:(?:METAR|(?<special>SPECI)) +)?(?:(?<cor>COR) +)?(?<id>[A-Z][A-Z0-9]{3}) +(?:(?<cor>COR) +)?(?<day>0[1-9]|[12][0-9]|3[01])(?<hour>[01][0-9]|2[0-3])(?<minute>[0-5][0-9])Z?(?: |$)")]
    private static partial Regex Start();

    [GeneratedRegex("^(?:(?:METAR|SPECI|TAF) |[A-Z][A-Z0-9]{2,3} +(?:SA|SP|NIL|[0-9]{3,8}Z)(?: |$))")]
    private static partial Regex OtherStart();

    [GeneratedRegex("^[0-9]{4}/[0-9]{4}$")]
    private static partial Regex Validity();

    [GeneratedRegex("(?<![0-9A-Za-z]{6})(?<![0-9])((?:19|20)[0-9]{2})[-/_.]?([01][0-9])[-/_.]?([0-3][0-9])(?:[0-9]{2}){0,3}(?![0-9])")]
    private static partial Regex DayInPath();

    [GeneratedRegex("(?<![0-9A-Za-z])((?:19|20)[0-9]{2})[-/_.]?([01][0-9])(?![0-9A-Za-z])")]
    private static partial Regex MonthInPath();

    private sealed record RawReport(string Station, int Day, TimeSpan Clock, DateTime? DateLine, int Line, bool IsSpecial, int Revision, List<string> Groups);
}

using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// What a table's own columns say of the time that each sum, mean or extreme covers: its start, end or period.
/// </summary>
internal sealed partial class RowWindows
{
    private const int RowsJudgedForStep = 2000;

    private readonly Table _table;
    private readonly TimeReader _times;
    private readonly TimeReader? _starts;
    private readonly TimeReader? _ends;
    private readonly LengthReader[] _periods;
    private readonly Lazy<TimeSpan?> _step;

    public RowWindows(Table table, TimeReader times)
    {
        Header header = table.Header;
        TimeReader? ReaderOf(TimeColumns? columns) =>
            table.Dialect.Times.FirstOrDefault(spelling => spelling.Columns == columns) is { } own
                ? new(table, own)
                : null;
        _table = table;
        _times = times;
        _ends = ReaderOf(TimeColumns.EndOf(header));
        _starts = ReaderOf(TimeColumns.StartOf(header));
        if (_starts is null && _ends is null && IsStampedAtStart(table))
        {
            _starts = times;
        }

        _periods =
        [
            .. header
                .Columns.Where(column => IsPeriod(column, header))
                .Select(column => new LengthReader(table, column)),
        ];
        _step = new(FindStep);
    }

    /// <summary>The commonest time from one row of a station to its next. Null where there is no such pair.</summary>
    public TimeSpan? Step => _step.Value;

    public IEnumerable<Column> PeriodColumns => _periods.Select(period => period.Column);

    /// <summary>True where the rows state the window of a column's values.</summary>
    public bool Cover(Column? column) => _starts is not null || PeriodOf(column) is not null;

    /// <summary>The end of a value's window and its length, which is null where the row lacks it.</summary>
    public (DateTime End, TimeSpan? Length) Of(Row row, Column? column)
    {
        DateTime? start = _starts?.Read(row);
        DateTime? end = _ends?.Read(row);
        TimeSpan? length = PeriodOf(column) is { } period ? period.Read(row) : WholeMinutes(end - start) ?? Step;
        return (start + length ?? end ?? _times.Read(row), length > TimeSpan.Zero ? length : null);
    }

    /// <summary>Some tables end an hour at 00:59:59.</summary>
    private static TimeSpan? WholeMinutes(TimeSpan? length) =>
        length is { } known ? TimeSpan.FromMinutes(Math.Round(known.TotalMinutes)) : null;

    private static bool IsStampedAtStart(Table table)
    {
        IEnumerable<string> headers = table
            .Dialect.Times[0]
            .Columns.All.Select(column => $"{column.Header} {column.Remarks}");
        return headers.Concat(table.Header.Notes).Any(AtStart().IsMatch);
    }

    private static bool IsPeriod(Column column, Header header)
    {
        if (column == header.Find("period"))
        {
            return true;
        }

        bool hasUnits = Durations.Unit(column.Units ?? LengthReader.UnitsInName(column) ?? "") is not null;
        return PeriodName().Match(column.Name) is { Success: true } name
            && (hasUnits || header.Holds(column, cell => Durations.TryParseStored(cell) is not null))
            && (
                name.Groups["of"].Length == 0
                || header.Columns.Any(other => other != column && IsPeriodOf(column, other))
            );
    }

    /// <summary>"rain period" is that of "rain" and of "rain depth".</summary>
    private static bool IsPeriodOf(Column period, Column value) =>
        Text.Key(PeriodName().Match(period.Name).Groups["of"].Value) is { Length: > 0 } stem
        && value.Key.StartsWith(stem, StringComparison.Ordinal);

    private LengthReader? PeriodOf(Column? column)
    {
        if (_periods.Length == 0)
        {
            return null;
        }

        return _periods.FirstOrDefault(period => column is not null && IsPeriodOf(period.Column, column))
            ?? _periods.FirstOrDefault(period => PeriodName().Match(period.Column.Name).Groups["of"].Length == 0);
    }

    private TimeSpan? FindStep()
    {
        Column? station = _table.Header.Find("station", UsualKeys.Station);
        IEnumerable<TimeSpan> steps = _table
            .Rows()
            .Take(RowsJudgedForStep)
            .GroupBy(row => row[station], _times.Read)
            .Select(own => own.Distinct().Order().ToArray())
            .SelectMany(own => own.Zip(own.Skip(1), (before, after) => after - before));
        return steps
            .CountBy(step => step)
            .OrderByDescending(step => step.Value)
            .ThenBy(step => step.Key)
            .Select(step => (TimeSpan?)step.Key)
            .FirstOrDefault();
    }

    [GeneratedRegex(
        @"^(?:(?:time|accumulation|averaging)|(?<of>.*?))[_ ]?(?:period|duration|interval|window|quantity)(?:[_ ]?length)?(?:[_ ][a-z]+)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex PeriodName();

    [GeneratedRegex(
        @"(time|stamp|date).*\b(start|beginning) of (the |each )?(interval|period|hour)\b(?!:)|\b(hour|interval|period)[ _-]beginning\b",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex AtStart();
}

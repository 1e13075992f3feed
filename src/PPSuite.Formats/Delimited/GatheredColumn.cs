using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// One variable's values from a table. They are gathered first, because their units can be judged only once all are
/// there.
/// </summary>
internal sealed class GatheredColumn(Table table, NumberReader numbers, Column? source, Meaning meaning)
{
    /// <summary>Stands for a trace of precipitation until the units are known.</summary>
    private const double TraceMark = double.PositiveInfinity;

    private readonly List<(int Report, double Value)> _values = [];
    private readonly (Column Column, FlagRule Rule)[] _flags = source is null ? [] : FlagsOf(source, table);
    private readonly Dictionary<string, int> _leftOut = [];
    private InputException? _firstUnreadable;
    private int _unreadable;
    private bool _hasDecimals;

    public Meaning Meaning => meaning;

    /// <summary>Null for the one variable of a table that has a column for each station.</summary>
    public Column? Source => source;

    /// <summary>Where it is set, values belong to the end of their row's day.</summary>
    public DayEnd? DayEnd { get; init; }

    public IEnumerable<Column> FlagColumns => _flags.Select(flag => flag.Column);

    /// <summary>
    /// A few cells that are no numbers are mistakes to correct. A column that is full of them is of another kind.
    /// </summary>
    public InputException? Mistake => _unreadable <= _values.Count ? _firstUnreadable : null;

    /// <summary>True for a part of a packed cell that no row has.</summary>
    public bool IsAbsentPart => meaning.Rule?.Cell is not null && _values.Count == 0;

    private string Place => source is null ? table.Name : $"{table.Name}, column {Text.Quote(source.Header)}";

    private bool IsSum => meaning.Known?.Variable.Statistic == Statistic.Sum;

    public void Add(int report, Row row, Column column)
    {
        double value = Flagged(Read(row, column), row);
        if (!double.IsNaN(value))
        {
            _values.Add((report, value));
        }
    }

    /// <summary>Puts the values into the reports, in the units in which they are held.</summary>
    /// <returns>The units that they were read in.</returns>
    public string MoveTo(StationReports reports)
    {
        if (_firstUnreadable is not null)
        {
            throw _firstUnreadable;
        }

        SettledUnits units = SettleUnits();
        foreach (string name in new[] { meaning.Name, meaning.Rule?.Also }.OfType<string>().Distinct())
        {
            reports.Declare(name, units.Held);
            foreach ((int report, double value) in _values)
            {
                reports.Set(report, name, Held(value, units.Conversion));
            }
        }

        foreach ((string why, int count) in _leftOut)
        {
            table.Options.Reporter.Warn($"{Place}: left out {Text.Count(count, "value")} {why}.");
        }

        return units.AsRead;
    }

    /// <summary>
    /// Refuses a table in which different values of a station crowd on one time, as when its time of day was not found.
    /// </summary>
    public void RequireOneValueAtATime(StationReports reports)
    {
        const int MostValuesJudged = 20_000;
        const double MostShareInCrowds = 0.1;
        const double MostShareInPairs = 0.8;
        const int FewestPairs = 10;
        int judged = Math.Min(_values.Count, MostValuesJudged);
        IGrouping<(string Station, DateTime Time), double>[] repeated =
        [
            .. _values
                .Take(judged)
                .GroupBy(each => reports.KeyOf(each.Report), each => each.Value)
                .Where(same => same.Count() > 1 && same.Any(value => value != same.First())),
        ];
        bool hasCrowds =
            repeated.Where(same => same.Count() > 2).Sum(same => same.Count()) > MostShareInCrowds * judged;
        bool hasPairs =
            repeated.Length >= FewestPairs && repeated.Sum(same => same.Count()) > MostShareInPairs * judged;
        if (hasCrowds || hasPairs)
        {
            IGrouping<(string Station, DateTime Time), double> worst = repeated.MaxBy(same => same.Count())!;
            throw new InputException(
                $"{Place}: {worst.Count()} different rows of station {Text.Quote(worst.Key.Station)} fall on "
                    + $"{Text.Time(worst.Key.Time)}. Name the column that tells them apart, with --column hour=HEADER, "
                    + "--column minute=HEADER or --column station=HEADER."
            );
        }
    }

    /// <summary>The reports whose values are totals since the last routine report.</summary>
    public IEnumerable<int> RunningTotals() =>
        meaning.Rule is { IsRunning: true } ? _values.Select(each => each.Report) : [];

    private static (Column Column, FlagRule Rule)[] FlagsOf(Column source, Table table)
    {
        List<(Column, FlagRule)> flags = [];
        foreach (FlagRule rule in ProducerTable.AnyTable.Flags.Concat(table.Header.Producer?.Flags ?? []))
        {
            string[] keys = [.. source.Readings().SelectMany(reading => rule.KeysBeside(reading.Name))];
            flags.AddRange(table.Columns.Where(column => keys.Contains(column.Key)).Select(column => (column, rule)));
        }

        return [.. flags];
    }

    private double Read(Row row, Column column)
    {
        object? cell = row.ValueIn(column);
        if (meaning.Rule?.Cell?.Match(row[column]) is { } packed)
        {
            if (packed.Groups["trace"].Success)
            {
                return TraceMark;
            }

            cell = packed.Groups[1].Value;
        }

        if (cell is string text)
        {
            if (IsSum && text.ToLowerInvariant() is "t" or "tr" or "trace")
            {
                return TraceMark;
            }

            bool isVariableWind = meaning.Name == "wdir10" && text.Equals("VRB", StringComparison.OrdinalIgnoreCase);
            cell = meaning.Name == "vis" ? text.TrimEnd('+') : text;
            cell = isVariableWind ? null : cell;
        }

        if (meaning.Rule?.IsMissing(Cell.TextOf(cell)) == true)
        {
            return double.NaN;
        }

        if (numbers.TryReadValue(row, column, cell) is not { } value)
        {
            NoteUnreadable(row, column);
            return double.NaN;
        }

        _hasDecimals |= cell is string written
            ? written.AsSpan().ContainsAny('.', ',') && !double.IsNaN(value)
            : value % 1 is > 0 or < 0;
        return value == meaning.Rule?.Trace ? TraceMark : value;
    }

    private void NoteUnreadable(Row row, Column column)
    {
        // A column that nobody asked for, and that we do not know, may well hold words.
        if (meaning.Known is not null || table.Options.Variable == meaning.Name)
        {
            _unreadable++;
            _firstUnreadable ??= numbers.NotANumber(row, column);
        }
    }

    private double Flagged(double value, Row row)
    {
        foreach ((Column column, FlagRule rule) in _flags)
        {
            string flag = row[column];
            if (flag == "" || double.IsNaN(value))
            {
                continue;
            }

            if (rule.HasFailed(flag))
            {
                _leftOut[rule.Means] = _leftOut.GetValueOrDefault(rule.Means) + 1;
                return double.NaN;
            }

            if (IsSum && value == 0 && rule.IsTrace(flag))
            {
                value = TraceMark;
            }
        }

        return value;
    }

    private SettledUnits SettleUnits()
    {
        try
        {
            return ColumnUnits.Resolve(
                meaning with
                {
                    HasDecimals = _hasDecimals,
                },
                _values.Select(each => each.Value).Where(double.IsFinite),
                Place,
                table.Options
            );
        }
        catch (InputException error) when (table.Options.Doubts is not null)
        {
            table.Options.Doubts.Add(error.Message);
            return new(Conversion.None, "unknown", "unknown");
        }
    }

    private double Held(double value, Conversion conversion)
    {
        if (value == TraceMark)
        {
            return StationReports.Trace;
        }

        return IsMark(value, conversion) ? double.NaN : conversion.Apply(value);
    }

    /// <summary>
    /// 999.9 is a real pressure and 9999 a real visibility; nowhere is 999.9 a real sum or -99 a real temperature.
    /// </summary>
    private bool IsMark(double value, Conversion conversion)
    {
        if (!MissingMarks.IsSentinel(value))
        {
            return false;
        }

        if (meaning.Known?.Variable is not { } variable)
        {
            return value < -99.99 || (value >= 999.9 && value % 1 != 0);
        }

        // In tenths, -99 is a frost of 9.9 degrees and 999 a very wet day.
        bool isInTenths = Math.Abs(conversion.Factor - 0.1) < 1e-9 && Math.Abs(value) < 1000 && value % 1 == 0;
        bool isPlausible = variable.IsPlausible(conversion.Apply(value));
        return !isPlausible || (!isInTenths && (value < 0 || (value >= 999 && IsSum)));
    }
}

using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>The variables that are read from one table: their windows, and their way into the reports.</summary>
internal sealed class ObservationColumns(
    Table table,
    TimeReader times,
    RowWindows windows,
    IReadOnlyList<string>? wanted
)
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private readonly NumberReader _numbers = new(table);
    private readonly Dictionary<(Column? Source, Meaning Meaning), GatheredColumn> _gathered = [];
    private readonly List<InputException> _unusable = [];
    private readonly VariableName[] _wantedNames =
    [
        .. (wanted ?? []).Select(table.Options.Variables.Parse).OfType<VariableName>(),
    ];

    private int _withoutWindow;

    public IEnumerable<Column> Used =>
        _gathered.Values.SelectMany(each => each.FlagColumns.Append(each.Source)).OfType<Column>();

    /// <summary>
    /// The meaning with the window that the table gives it. Where nobody asks for a window, the name stays as it is.
    /// </summary>
    public Meaning WithWindow(Meaning meaning, Column? column)
    {
        if (meaning.Known is not { Window: null, Variable: { Statistic: not Statistic.Instant } variable })
        {
            return meaning;
        }

        bool isStatedToSpanRows = column?.Logged == variable.Statistic && !times.IsDaily;
        bool isWindowAskedFor = _wantedNames.Any(name => name.Variable == variable && name.Window is not null);
        if (HasRowWindows(column, meaning) || !(isWindowAskedFor || isStatedToSpanRows))
        {
            return meaning;
        }

        if (times.IsDaily)
        {
            return meaning.Over(Day);
        }

        TimeSpan? stated =
            variable.Statistic == Statistic.Sum ? Durations.TryParse(table.Options.SumWindow ?? "") : null;
        TimeSpan? window = stated ?? (isStatedToSpanRows || meaning.Rule is { SpansRows: true } ? windows.Step : null);
        return window > TimeSpan.Zero ? meaning.Over(window.Value) : meaning;
    }

    /// <summary>
    /// Null where every variable is wanted. Other windows of a wanted variable are read too, as they may add up to it.
    /// </summary>
    public bool? IsWanted(Meaning meaning)
    {
        if (wanted is null)
        {
            return null;
        }

        bool isOtherWindow =
            meaning.Known is { Variable.Statistic: not Statistic.Instant } other
            && _wantedNames.Any(name => name.Variable == other.Variable);
        return isOtherWindow || wanted.Contains(meaning.Name);
    }

    /// <summary>True where each row says what its value covers.</summary>
    public bool HasRowWindows(Column? source, Meaning meaning) =>
        meaning.Known is { Variable.Statistic: not Statistic.Instant } && !times.IsDaily && windows.Cover(source);

    /// <summary>Files a value under the window that its row states, and at that window's end.</summary>
    public void AddOverRowWindow(
        StationReports reports,
        string station,
        Row row,
        Column column,
        Column? source,
        Meaning meaning
    )
    {
        (DateTime end, TimeSpan? length) = windows.Of(row, source);
        if (length is { } known)
        {
            Gather(source, meaning.Over(known)).Add(reports.Add(station, end), row, column);
        }
        else if (_numbers.TryReadValue(row, column, row.ValueIn(column)) >= 0)
        {
            _withoutWindow++;
        }
    }

    public GatheredColumn Gather(Column? source, Meaning meaning)
    {
        if (!_gathered.TryGetValue((source, meaning), out GatheredColumn? column))
        {
            column = new(table, _numbers, source, meaning)
            {
                DayEnd = HasRowWindows(source, meaning) ? null : DayEndOf(meaning),
            };
            _gathered[(source, meaning)] = column;
        }

        return column;
    }

    public void LeaveOut(InputException why) => _unusable.Add(why);

    /// <summary>A column that cannot be used is left out with a warning, unless no other is left.</summary>
    public void MoveTo(StationReports reports)
    {
        if (_gathered.Values.FirstOrDefault(column => column.Mistake is not null)?.Mistake is { } first)
        {
            throw first;
        }

        foreach (GatheredColumn column in _gathered.Values)
        {
            column.RequireOneValueAtATime(reports);
        }

        if (_withoutWindow > 0)
        {
            table.Options.Reporter.Warn(
                $"{table.Name}: left out {Text.Count(_withoutWindow, "value")} whose period is missing."
            );
        }

        List<GatheredColumn> moved = [];
        foreach (GatheredColumn column in _gathered.Values.Where(column => !column.IsAbsentPart))
        {
            try
            {
                string units = column.MoveTo(reports);
                reports.Readings.Add(
                    new(
                        column.Source?.Header ?? "each station's",
                        column.Meaning.Name,
                        units,
                        times.Zone.Description,
                        WindowOf(column)
                    )
                );
                moved.Add(column);
            }
            catch (InputException error)
            {
                _unusable.Add(error);
            }
        }

        if (_unusable.Count > 0 && moved.Count == 0)
        {
            throw _unusable[0];
        }

        foreach (InputException error in _unusable)
        {
            table.Options.Reporter.Warn($"{error.Message} This column is left out.");
        }

        foreach (IGrouping<string, GatheredColumn> namesakes in moved.GroupBy(column => column.Meaning.Name))
        {
            reports.KeepRoutineSums(namesakes.Key, namesakes.SelectMany(column => column.RunningTotals()));
        }

        WarnOfGuessedTimes(moved);
        reports.HasAssumedZone |= times.Zone.WasAssumed;
    }

    private static string WindowOf(GatheredColumn column) =>
        column switch
        {
            { DayEnd: { } end } => $"the day, to {end}",
            { Meaning.Known.Window: { } window } => $"{Text.Hours(window)} h",
            { Meaning.Rule.SpansRows: true } => "since the row before",
            { Meaning.Known.Variable.Statistic: Statistic.Instant } => "an instant",
            _ => "not stated",
        };

    private string? KnownDayEnd(Meaning meaning) => meaning.Rule?.DayEnds ?? table.Header.Producer?.DayEnds;

    private DayEnd? DayEndOf(Meaning meaning)
    {
        bool coversDay =
            meaning.Known is { Variable.Statistic: not Statistic.Instant } name && (name.Window ?? Day) == Day;

        // Some producers stamp a day with the midnight that starts it.
        bool isDaily = coversDay && (meaning.Rule?.DayEnds is not null || times.IsDaily);
        if (!isDaily)
        {
            return null;
        }

        return table.Options.DayEnds ?? (KnownDayEnd(meaning) is { } known ? DayEnd.Parse(known) : DayEnd.Midnight);
    }

    private void WarnOfGuessedTimes(List<GatheredColumn> columns)
    {
        if (!times.IsDaily)
        {
            return;
        }

        string[] guessed =
        [
            .. columns
                .Where(column => column.DayEnd is not null && KnownDayEnd(column.Meaning) is null)
                .Select(column => column.Meaning.Name),
        ];
        if (guessed.Length > 0 && table.Options.DayEnds is null)
        {
            table.Options.Reporter.Warn(
                $"{table.Name} has only dates, so the day of {Text.Some(guessed)} is taken to end at 24:00 "
                    + $"{times.Zone.Description}. --day-ends and --time-zone say otherwise."
            );
        }

        string[] atMidnight =
        [
            .. columns
                .Where(column => column.DayEnd is null && column.Meaning.Known is not null)
                .Select(column => column.Meaning.Name),
        ];
        if (atMidnight.Length > 0)
        {
            table.Options.Reporter.Warn(
                $"{table.Name} has only dates, so {Text.Some(atMidnight)} is taken to be measured at 00:00. "
                    + "A daily mean is no such value."
            );
        }
    }
}

using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>The variables that are read from one table: their windows, and their way into the reports.</summary>
internal sealed class ObservationColumns(Table table, TimeReader times, IReadOnlyList<string>? wanted)
{
    private const int RowsJudgedForStep = 50;
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private readonly NumberReader _numbers = new(table, table.Options);
    private readonly Dictionary<(Column? Source, Meaning Meaning), GatheredColumn> _gathered = [];
    private readonly List<InputException> _unusable = [];
    private readonly VariableName[] _wantedNames =
    [
        .. (wanted ?? []).Select(table.Options.Variables.Parse).OfType<VariableName>(),
    ];

    public IEnumerable<Column> Used =>
        _gathered.Values.SelectMany(each => each.FlagColumns.Append(each.Source)).OfType<Column>();

    /// <summary>
    /// The meaning with the window that the table gives it. Where nobody asks for a window, the name stays as it is.
    /// </summary>
    public Meaning WithWindow(Meaning meaning)
    {
        if (meaning.Known is not { Window: null, Variable: { Statistic: not Statistic.Instant } variable })
        {
            return meaning;
        }

        bool isWindowAskedFor = _wantedNames.Any(name => name.Variable == variable && name.Window is not null);
        if (!isWindowAskedFor)
        {
            return meaning;
        }

        if (times.IsDaily)
        {
            return meaning.Over(Day);
        }

        TimeSpan? stated =
            variable.Statistic == Statistic.Sum ? Durations.TryParse(table.Options.SumWindow ?? "") : null;
        TimeSpan? window = stated ?? (meaning.Rule is { SpansRows: true } ? StepOfRows() : null);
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
            meaning.Known is { Window: not null } other && _wantedNames.Any(name => name.Variable == other.Variable);
        return isOtherWindow || wanted.Contains(meaning.Name);
    }

    public GatheredColumn Gather(Column? source, Meaning meaning)
    {
        if (!_gathered.TryGetValue((source, meaning), out GatheredColumn? column))
        {
            column = new(table, _numbers, source, meaning) { DayEnd = DayEndOf(meaning) };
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

    private TimeSpan? StepOfRows()
    {
        DateTime[] first = [.. table.DataRows().Take(RowsJudgedForStep).Select(times.Read).Distinct().Order()];
        return first.Zip(first.Skip(1)).Min(pair => (TimeSpan?)(pair.Second - pair.First));
    }

    private string? KnownDayEnd(Meaning meaning) => meaning.Rule?.DayEnds ?? table.Producer?.DayEnds;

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
                $"{table.File.Name} has only dates, so the day of {Text.Some(guessed)} is taken to end at 24:00 "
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
                $"{table.File.Name} has only dates, so {Text.Some(atMidnight)} is taken to be measured at 00:00. "
                    + "A daily mean is no such value."
            );
        }
    }
}

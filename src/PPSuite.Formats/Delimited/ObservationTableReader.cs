using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// Observations in a table with a column for each variable, a row for each variable, or a column for each station.
/// </summary>
internal sealed class ObservationTableReader
{
    private readonly Table _table;
    private readonly TimeReader _times;
    private readonly RowWindows _windows;
    private readonly Column? _station;
    private readonly Column? _variable;
    private readonly Column? _value;
    private readonly Column? _units;
    private readonly StationColumns? _positions;
    private readonly string? _onlyStation;
    private readonly Dictionary<(string Name, string Units), Meaning> _named = [];
    private readonly HashSet<string> _placed = [];

    private ObservationTableReader(Table table)
    {
        _table = table;
        _times = new(table, table.Dialect.Times[0]);
        _windows = new(table, _times);
        _station = table.Header.Find("station", UsualKeys.Station);
        _variable = table.Header.Find("variable", UsualKeys.Variable);
        _value = table.Header.Find("value", "value", "wert", "obs", "observation");
        _units = table.Header.Find("units", "unit", "units");
        _positions = StationColumns.Of(table);
        _onlyStation = _station is null ? table.Options.StationId ?? SingleStation.Of(table) : null;
    }

    public string? Producer => _table.Header.Producer?.Name;

    public Dialect Dialect => _table.Dialect;

    /// <summary>True for rows with a start and no known quantity, as in a list of when each station was open.</summary>
    public bool HasOnlyPeriods =>
        _value is null
        && TimeColumns.StartOf(_table.Header) is not null
        && _table.Columns.All(column =>
            StationColumns.IsPlace(column) || ColumnMeanings.Of(column, _table.Header).Known is null
        );

    private string AllHeaders => Text.Some(_table.Columns.Select(column => column.Header));

    /// <summary>Null where the file has no header with a time.</summary>
    public static ObservationTableReader? Open(ITableSource source, ReadOptions options)
    {
        static TimeColumns[]? TimesOf(Header header) =>
            header.Columns.Length > 1 && TimeColumns.Of(header) is { } time
                ?
                [
                    .. new[] { time, TimeColumns.StartOf(header), TimeColumns.EndOf(header) }
                        .OfType<TimeColumns>()
                        .Distinct(),
                ]
                : null;
        Table? table = Table.Open(source, options, TimesOf);
        return table is null ? null : new(table);
    }

    /// <summary>
    /// With <paramref name="wanted"/>, other variables' columns are not read, so their faults do not matter.
    /// </summary>
    public void Read(StationReports reports, IReadOnlyList<string>? wanted)
    {
        IEnumerable<Column> timeColumns = Dialect
            .Times.SelectMany(time => time.Columns.All)
            .Concat(_windows.PeriodColumns);
        Column[] others =
        [
            .. _table
                .Columns.Except([.. timeColumns, _times.Zone.Column, _station, _variable, _units])
                .OfType<Column>()
                .Where(column => column.Key != "" && !StationColumns.IsPlace(column)),
        ];
        (Column Column, Meaning Meaning)[] headed =
        [
            .. others.SelectMany(
                column => ColumnMeanings.AllOf(column, _table.Header),
                (column, meaning) => (column, meaning)
            ),
        ];

        // What a variable can be made from is read only where no header names the variable itself.
        Variable[] offered = [.. headed.Select(each => each.Meaning.Known?.Variable).OfType<Variable>()];
        var columns = new ObservationColumns(
            _table,
            _times,
            _windows,
            wanted is null ? null : Derivations.WithInputs(wanted, offered, _table.Options.Variables)
        );
        (Column Column, Meaning Meaning)[] meanings =
        [
            .. headed.Select(each => (each.Column, columns.WithWindow(each.Meaning, each.Column))),
        ];
        if (_station is null && _onlyStation is null)
        {
            ReadStationColumns(reports, columns, meanings);
            others = [];
        }
        else if (_value is not null)
        {
            ReadVariableRows(reports, columns, _value);
        }
        else
        {
            ReadVariableColumns(reports, columns, meanings);
        }

        reports.Seen.UnionWith(
            meanings.Select(each => each.Meaning).Concat(_named.Values).Select(meaning => meaning.Name)
        );
        reports.Unused.UnionWith(others.Except(columns.Used).Select(column => column.Header));
        columns.MoveTo(reports);
    }

    private string StationOf(Row row, StationReports reports)
    {
        string id = _onlyStation ?? _table.LookAlikes.StationIn(row, _station!);
        if (id == "")
        {
            throw _table.Fault(row, _station, "the station is missing. Fill it in, or remove the row.");
        }

        if (_positions is not null && _placed.Add(id) && _positions.TryPlace(id, row) is { } placed)
        {
            reports.Place(placed);
        }

        return id;
    }

    private void Add(
        StationReports reports,
        ObservationColumns columns,
        string station,
        Row row,
        Column column,
        Column? source,
        Meaning meaning
    )
    {
        if (columns.HasRowWindows(source, meaning))
        {
            columns.AddOverRowWindow(reports, station, row, column, source, meaning);
            return;
        }

        GatheredColumn gathered = columns.Gather(source, meaning);
        gathered.Add(reports.Add(station, TimeOf(row, gathered)), row, column);
    }

    private DateTime TimeOf(Row row, GatheredColumn column) =>
        column.DayEnd is { } end ? _times.EndOfDay(row, end) : _times.Read(row);

    private void ReadStationColumns(
        StationReports reports,
        ObservationColumns columns,
        (Column Column, Meaning Meaning)[] stations
    )
    {
        if (_value is not null || stations.Any(each => each.Meaning.Known is not null))
        {
            throw new InputException(
                $"{_table.Name}: no column names the station ({AllHeaders}). Pass --column station=HEADER, "
                    + "or --station-id ID if all rows are of one."
            );
        }

        foreach (Row row in _table.Rows())
        {
            foreach ((Column station, _) in stations)
            {
                Add(
                    reports,
                    columns,
                    station.Name,
                    row,
                    station,
                    source: null,
                    Named(MainVariable(), station.Units, columns)
                );
            }
        }
    }

    private void ReadVariableRows(StationReports reports, ObservationColumns columns, Column value)
    {
        foreach (Row row in _table.Rows())
        {
            string station = StationOf(row, reports);
            Meaning meaning = Named(
                _variable is null ? MainVariable() : row[_variable],
                _units is null ? value.Units : row[_units],
                columns
            );
            if (
                columns.IsWanted(meaning)
                ?? (meaning.Known is not null || _table.Header.Producer is not { IsOpen: false })
            )
            {
                Add(reports, columns, station, row, value, source: value, meaning);
            }
            else
            {
                reports.Add(station, _times.Read(row));
                reports.Unused.Add(meaning.Name);
            }
        }
    }

    private void ReadVariableColumns(
        StationReports reports,
        ObservationColumns columns,
        (Column Column, Meaning Meaning)[] meanings
    )
    {
        // A column that we do not know is taken for a variable if it has units, unless it is one of a producer's many.
        bool keepsUnknown = _table.Header.Producer is null or { IsOpen: true, IsStationBesideUnits: false, Flags: [] };
        bool IsRead(Meaning meaning) =>
            columns.IsWanted(meaning) ?? (meaning.Known is not null || (meaning.Units is not null && keepsUnknown));

        (Column Column, Meaning Meaning)[] chosen =
        [
            .. meanings
                .Where(each => IsRead(each.Meaning))
                .GroupBy(each => each.Meaning.Name)
                .SelectMany(namesakes => Choose([.. namesakes], columns)),
        ];
        (Column Column, Meaning Meaning)[] windowed =
        [
            .. chosen.Where(each => columns.HasRowWindows(each.Column, each.Meaning)),
        ];

        // Columns that share their time share a report.
        GatheredColumn[][] byTime =
        [
            .. chosen
                .Except(windowed)
                .Select(each => columns.Gather(each.Column, each.Meaning))
                .GroupBy(column => column.DayEnd)
                .Select(group => group.ToArray()),
        ];
        MesonetRows? mesonet = MesonetRows.Of(_table, reports);
        foreach (Row row in _table.Rows())
        {
            string station = StationOf(row, reports);
            foreach ((Column column, Meaning meaning) in windowed)
            {
                columns.AddOverRowWindow(reports, station, row, column, column, meaning);
            }

            if (chosen.Length == 0)
            {
                DateTime time = _times.Read(row);
                int report = reports.Add(station, time);
                mesonet?.Decode(report, row, time);
            }

            foreach (GatheredColumn[] together in byTime)
            {
                DateTime time = TimeOf(row, together[0]);
                int report = reports.Add(station, time);
                bool isDecoded = mesonet?.Decode(report, row, time) ?? false;
                foreach (GatheredColumn column in together)
                {
                    if (mesonet?.Trusts(column, station, isDecoded) ?? true)
                    {
                        column.Add(report, row, column.Source!);
                    }
                }
            }
        }

        mesonet?.Finish();
    }

    /// <summary>
    /// Where several columns give one variable, such as tmpc and tmpf, the units must tell them apart.
    /// </summary>
    private (Column Column, Meaning Meaning)[] Choose(
        (Column Column, Meaning Meaning)[] namesakes,
        ObservationColumns columns
    )
    {
        // Of ISD's groups of precipitation, any may hold a given window.
        if (namesakes.All(each => each.Meaning.Rule?.Cell is not null))
        {
            return namesakes;
        }

        if (namesakes.DistinctBy(each => each.Meaning.Units ?? each.Meaning.Rule?.Units).Count() == namesakes.Length)
        {
            return [namesakes[0]];
        }

        string name = namesakes[0].Meaning.Name;
        string headers = Text.Some(namesakes.Select(each => Text.Quote(each.Column.Header)));
        columns.LeaveOut(
            new(
                $"{_table.Name}: the columns {headers} could each be {name}. "
                    + $"Choose one with --column {name}=HEADER."
            )
        );
        return [];
    }

    private string MainVariable() =>
        _table.Options.Variable
        ?? throw new InputException(
            $"{_table.Name}: no header names a variable ({AllHeaders}). Pass --variable, or --column t2m=HEADER."
        );

    private Meaning Named(string name, string? units, ObservationColumns columns)
    {
        if (!_named.TryGetValue((name, units ?? ""), out Meaning? meaning))
        {
            meaning = columns.WithWindow(ColumnMeanings.Of(Column.Of(0, name), _table.Header), _value);
            if (!string.IsNullOrEmpty(units))
            {
                meaning = meaning with { Units = units };
            }
            else if (meaning is { Units: null, Known.Variable: var variable } && _value is not null)
            {
                meaning = meaning with { Units = NoteUnits.Of(_value, variable.Units, _table.Header.Notes) };
            }

            _named[(name, units ?? "")] = meaning;
        }

        return meaning;
    }
}

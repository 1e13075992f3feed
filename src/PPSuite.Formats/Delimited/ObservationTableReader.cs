using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// Observations in a table with a column for each variable, a row for each variable, or a column for each station.
/// </summary>
internal sealed class ObservationTableReader
{
    private readonly Table _table;
    private readonly TimeReader _times;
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
        _times = TimeReader.For(table, table.Options)!;
        _station = table.Find("station", Headers.Station);
        _variable = table.Find("variable", Headers.Variable);
        _value = table.Find("value", "value", "wert", "obs", "observation");
        _units = table.Find("units", "unit", "units");
        _positions = StationColumns.Of(table);
        _onlyStation = _station is null ? table.Options.StationId ?? SingleStation.Of(table) : null;
    }

    public string? Producer => _table.Producer?.Name;

    private string AllHeaders => Text.Some(_table.Columns.Select(column => column.Header));

    /// <summary>Null where the file has no header with a time.</summary>
    public static ObservationTableReader? Open(TextFile file, ReadOptions options)
    {
        Table? table = Table.Open(file, options, each =>
            each.Columns.Length > 1 && TimeReader.For(each, options) is not null
        );
        return table is null ? null : new(table);
    }

    /// <summary>
    /// With <paramref name="wanted"/>, other variables' columns are not read, so their faults do not matter.
    /// </summary>
    public void Read(StationReports reports, IReadOnlyList<string>? wanted)
    {
        var columns = new ObservationColumns(_table, _times, wanted);
        Column[] others =
        [
            .. _table
                .Columns.Except([.. _times.Columns, _times.Zone.Column, _station, _variable, _units])
                .OfType<Column>()
                .Where(column => column.Key != "" && !StationColumns.IsPlace(column)),
        ];
        (Column Column, Meaning Meaning)[] meanings =
        [
            .. others.SelectMany(column =>
                ColumnMeanings.AllOf(column, _table).Select(meaning => (column, columns.WithWindow(meaning)))
            ),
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
        string id = _onlyStation ?? _table.Id(row, _station!);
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
                $"{_table.File.Name}: no column names the station ({AllHeaders}). Pass --column station=HEADER, "
                    + "or --station-id ID if all rows are of one."
            );
        }

        foreach (Row row in _table.DataRows())
        {
            foreach ((Column station, _) in stations)
            {
                GatheredColumn gathered = columns.Gather(null, Named(MainVariable(), station.Units, columns));
                gathered.Add(reports.Add(station.Name, TimeOf(row, gathered)), row, station);
            }
        }
    }

    private void ReadVariableRows(StationReports reports, ObservationColumns columns, Column value)
    {
        foreach (Row row in _table.DataRows())
        {
            string station = StationOf(row, reports);
            Meaning meaning = Named(
                _variable is null ? MainVariable() : row[_variable],
                _units is null ? value.Units : row[_units],
                columns
            );
            if (columns.IsWanted(meaning) ?? (meaning.Known is not null || _table.Producer is not { IsOpen: false }))
            {
                GatheredColumn gathered = columns.Gather(value, meaning);
                gathered.Add(reports.Add(station, TimeOf(row, gathered)), row, value);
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
        bool keepsUnknown = _table.Producer is null or { IsOpen: true, IsStationBesideUnits: false, Flags: [] };
        bool IsRead(Meaning meaning) =>
            columns.IsWanted(meaning) ?? (meaning.Known is not null || (meaning.Units is not null && keepsUnknown));

        List<GatheredColumn> chosen = [];
        foreach (var namesakes in meanings.Where(each => IsRead(each.Meaning)).GroupBy(each => each.Meaning.Name))
        {
            chosen.AddRange(Choose([.. namesakes], columns).Select(each => columns.Gather(each.Column, each.Meaning)));
        }

        GatheredColumn[][] byTime = [.. chosen.GroupBy(column => column.DayEnd).Select(group => group.ToArray())];
        foreach (Row row in _table.DataRows())
        {
            string station = StationOf(row, reports);
            if (byTime.Length == 0)
            {
                reports.Add(station, _times.Read(row));
            }

            foreach (GatheredColumn[] together in byTime)
            {
                int report = reports.Add(station, TimeOf(row, together[0]));
                foreach (GatheredColumn column in together)
                {
                    column.Add(report, row, column.Source!);
                }
            }
        }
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
                $"{_table.File.Name}: the columns {headers} could each be {name}. "
                    + $"Choose one with --column {name}=HEADER."
            )
        );
        return [];
    }

    private string MainVariable() =>
        _table.Options.Variable
        ?? throw new InputException(
            $"{_table.File.Name}: no header names a variable ({AllHeaders}). Pass --variable, or --column t2m=HEADER."
        );

    private Meaning Named(string name, string? units, ObservationColumns columns)
    {
        if (!_named.TryGetValue((name, units ?? ""), out Meaning? meaning))
        {
            meaning = columns.WithWindow(ColumnMeanings.Of(Column.Of(0, name), _table));
            if (!string.IsNullOrEmpty(units))
            {
                meaning = meaning with { Units = units };
            }
            else if (meaning is { Units: null, Known.Variable: var variable } && _value is not null)
            {
                meaning = meaning with { Units = NoteUnits.Of(_value, variable.Units, _table.Notes) };
            }

            _named[(name, units ?? "")] = meaning;
        }

        return meaning;
    }
}

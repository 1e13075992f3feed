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
    public static readonly string[] StationKeys =
    [
        "station",
        "stationid",
        "stationsid",
        "stid",
        "stn",
        "stationcode",
        "stationnumber",
        "id",
        "siteid",
        "icao",
        "wmo",
        "wmoid",
        "site",
        "location",
        "stationname",
        "name",
    ];

    private static readonly string[] PlaceKeys =
    [
        "latitude",
        "lat",
        "longitude",
        "lon",
        "elevation",
        "elev",
        "altitude",
    ];
    private static readonly PackedValue[] Packed =
    [
        new("tmp", "t2m", 0, 10, "degC"),
        new("dew", "d2m", 0, 10, "degC"),
        new("slp", "msl", 0, 10, "hPa"),
        new("wnd", "si10", 3, 10, "m s-1"),
        new("oc1", "fg10", 0, 10, "m s-1"),
        new("vis", "vis", 0, 1, "m"),
    ];

    private readonly Table _table;
    private readonly ReadOptions _options;
    private readonly TimeReader _times;
    private readonly NumberReader _numbers;
    private readonly ObservationColumns _gathered;
    private readonly Column? _station;
    private readonly Column? _variable;
    private readonly Column? _value;
    private readonly Column? _units;
    private readonly Dictionary<(string Name, string Units), Meaning> _named = [];

    private ObservationTableReader(Table table, ReadOptions options)
    {
        _table = table;
        _options = options;
        _times = TimeReader.For(table, options)!;
        _numbers = new(table, options);
        _gathered = new(table, options);
        _station = table.Find("station", StationKeys);
        _variable = table.Find("variable", "variable", "parameter", "element", "var", "param");
        _value = table.Find("value", "value", "wert", "obs", "observation");
        _units = table.Find("units", "unit", "units");
    }

    /// <summary>The station of a table that has no column for it.</summary>
    private string? OnlyStation =>
        _options.StationId ?? (IsDwd(_table.File) ? _table.File.Lines().ElementAt(1).Split(';')[0] : null);

    private string Headers => Text.Some(_table.Columns.Select(column => column.Header));

    /// <summary>Null where the file has no header with a time.</summary>
    public static ObservationTableReader? Open(TextFile file, ReadOptions options)
    {
        ReadOptions own = IsDwd(file) ? WithDwdColumns(options) : options;
        Table? table = Table.Open(file, own, each => each.Columns.Length > 1 && TimeReader.For(each, own) is not null);
        return table is null ? null : new(table, own);
    }

    /// <summary>
    /// With <paramref name="wanted"/>, other variables' columns are not read, so their faults do not matter.
    /// </summary>
    public void Read(StationReports reports, Func<string, bool>? wanted)
    {
        (Column Column, Meaning Meaning)[] others =
        [
            .. _table
                .Columns.Except([.. _times.Columns, _station, _variable, _units])
                .OfType<Column>()
                .Where(column => column.Key != "" && !IsPlace(column))
                .Select(column => (column, ColumnMeanings.Of(column, _options, _table))),
        ];
        if (_station is null && OnlyStation is null)
        {
            ReadStationColumns(reports, others);
        }
        else if (_table.Find("", "wnd") is not null && _table.Find("", "tmp") is not null)
        {
            ReadPacked(reports);
        }
        else if (_value is not null)
        {
            ReadVariableRows(reports, _value, wanted);
        }
        else
        {
            ReadVariableColumns(reports, others, wanted);
        }

        reports.Seen.UnionWith(
            others.Select(other => other.Meaning).Concat(_named.Values).Select(meaning => meaning.Name)
        );
        _gathered.MoveTo(reports);
    }

    private static bool IsDwd(TextFile file) =>
        file.FirstLine.StartsWith("surface observations;Parameter description", StringComparison.Ordinal);

    /// <summary>DWD's current observations keep the date and the hour under the two words of their title.</summary>
    private static ReadOptions WithDwdColumns(ReadOptions options) =>
        options with
        {
            Columns = new Dictionary<string, string>(options.Columns)
            {
                ["date"] = "surface observations",
                ["hour"] = "Parameter description",
            },
        };

    private static bool IsPlace(Column column) =>
        column.Readings().Any(reading => PlaceKeys.Contains(Column.KeyOf(reading.Name)));

    /// <summary>DWD repeats its headers in German.</summary>
    private IEnumerable<Row> Rows() =>
        IsDwd(_table.File) ? _table.Rows().Where(row => row.Cells[0] != "Datum") : _table.Rows();

    /// <summary>Adds a report for each row, and gives its number.</summary>
    private IEnumerable<(Row Row, int Report)> AddRows(StationReports reports)
    {
        string? onlyStation = _station is null ? OnlyStation : null;
        foreach (Row row in Rows())
        {
            DateTime time = _times.Read(row);
            string id = onlyStation ?? _table.Id(row, _station!);
            if (id == "")
            {
                throw _table.Fault(row, _station, "the station is missing. Fill it in, or remove the row.");
            }

            yield return (row, reports.Add(id, time));
        }
    }

    private void ReadStationColumns(StationReports reports, (Column Column, Meaning Meaning)[] columns)
    {
        if (_value is not null || columns.Any(each => each.Meaning.Known is not null))
        {
            throw new InputException(
                $"{_table.File.Name}: no column names the station ({Headers}). "
                    + "Pass --column station=HEADER, or --station-id ID if all rows are of one."
            );
        }

        foreach (Row row in Rows())
        {
            DateTime time = _times.Read(row);
            foreach ((Column column, _) in columns)
            {
                Meaning meaning = Named(MainVariable(), column.Units);
                _gathered.Add(_gathered.SeriesOf(null, meaning), reports.Add(column.Name, time), row, column);
            }
        }
    }

    private void ReadVariableRows(StationReports reports, Column value, Func<string, bool>? wanted)
    {
        foreach ((Row row, int report) in AddRows(reports))
        {
            Meaning meaning = Named(
                _variable is null ? MainVariable() : row[_variable],
                _units is null ? value.Units : row[_units]
            );
            if (wanted?.Invoke(meaning.Name) ?? true)
            {
                _gathered.Add(_gathered.SeriesOf(value, meaning), report, row, value);
            }
        }
    }

    private void ReadVariableColumns(
        StationReports reports,
        (Column Column, Meaning Meaning)[] columns,
        Func<string, bool>? wanted
    )
    {
        bool IsRead(Meaning meaning) =>
            wanted?.Invoke(meaning.Name)
            ?? (meaning.Known is not null || (meaning.Units is not null && !IsDwd(_table.File)));
        List<(Column Column, ObservationColumns.Series Series)> chosen = [];
        foreach (
            IEnumerable<(Column Column, Meaning Meaning)> namesakes in columns
                .Where(each => IsRead(each.Meaning))
                .GroupBy(each => each.Meaning.Name)
        )
        {
            (Column column, Meaning meaning) = OneOf([.. namesakes]);
            chosen.Add((column, _gathered.SeriesOf(column, meaning)));
        }

        foreach ((Row row, int report) in AddRows(reports))
        {
            foreach ((Column column, ObservationColumns.Series series) in chosen)
            {
                _gathered.Add(series, report, row, column);
            }
        }
    }

    /// <summary>
    /// Where several columns give one variable, such as tmpc and tmpf, the units must tell them apart.
    /// </summary>
    private (Column Column, Meaning Meaning) OneOf((Column Column, Meaning Meaning)[] namesakes)
    {
        if (namesakes.DistinctBy(each => each.Meaning.Units).Count() < namesakes.Length)
        {
            string name = namesakes[0].Meaning.Name;
            string headers = Text.Some(namesakes.Select(each => Text.Quote(each.Column.Header)));
            throw new InputException(
                $"{_table.File.Name}: the columns {headers} could each be {name}. "
                    + $"Choose one with --column {name}=HEADER."
            );
        }

        return namesakes[0];
    }

    private void ReadPacked(StationReports reports)
    {
        foreach ((Row row, int report) in AddRows(reports))
        {
            foreach (PackedValue packed in Packed)
            {
                if (
                    _table.Find("", packed.Key) is { } column
                    && packed.SoundTextIn(row[column]) is { } text
                    && _numbers.TryRead(row, column, text) is { } number
                )
                {
                    var meaning = new Meaning(packed.Name, _options.Variables.Parse(packed.Name), packed.Units);
                    _gathered.SeriesOf(column, meaning).Values.Add((report, number / packed.Divisor));
                }
            }
        }
    }

    private string MainVariable() =>
        _options.Variable
        ?? throw new InputException(
            $"{_table.File.Name}: no header names a variable ({Headers}). Pass --variable, or --column t2m=HEADER."
        );

    private Meaning Named(string name, string? units)
    {
        if (!_named.TryGetValue((name, units ?? ""), out Meaning? meaning))
        {
            meaning = ColumnMeanings.Of(Column.Of(0, name), _options);
            if (!string.IsNullOrEmpty(units))
            {
                meaning = meaning with { Units = units };
            }

            _named[(name, units ?? "")] = meaning;
        }

        return meaning;
    }

    /// <summary>
    /// NOAA's hourly archive packs several values into the cell under <c>Key</c>, each followed by its flag.
    /// </summary>
    private sealed record PackedValue(string Key, string Name, int Part, double Divisor, string Units)
    {
        /// <summary>Nines are missing, and the flags 2, 3, 6 and 7 mark a value as suspect or wrong.</summary>
        public string? SoundTextIn(string cell)
        {
            string[] parts = cell.Split(',');
            bool isSound =
                parts.Length > Part + 1
                && parts[Part].Trim('+', '9') != ""
                && parts[Part + 1] is not ("2" or "3" or "6" or "7");
            return isSound ? parts[Part] : null;
        }
    }
}

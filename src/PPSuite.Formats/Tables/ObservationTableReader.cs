namespace PPSuite.Formats;

/// <summary>Observations in a table with a column for each variable, a row for each variable, or a column for each station.</summary>
internal sealed class ObservationTableReader
{
    public static readonly string[] StationKeys = ["station", "stationid", "stationsid", "stid", "stn", "stationcode", "stationnumber", "id", "siteid", "icao", "wmo", "wmoid", "site", "location", "stationname", "name"];
    private static readonly string[] PlaceKeys = ["latitude", "lat", "longitude", "lon", "elevation", "elev", "altitude"];

    // NOAA's hourly archive packs each value, in tenths, into one cell with its flags: the cell, the part, the divisor and the units.
    private static readonly (string Key, string Name, int Part, double Divisor, string Units)[] Packed =
        [("tmp", "t2m", 0, 10, "degC"), ("dew", "d2m", 0, 10, "degC"), ("slp", "msl", 0, 10, "hPa"), ("wnd", "si10", 3, 10, "m s-1"), ("oc1", "fg10", 0, 10, "m s-1"), ("vis", "vis", 0, 1, "m")];

    private readonly Table _table;
    private readonly ReadOptions _options;
    private readonly TimeReader _times;
    private readonly NumberReader _numbers;
    private readonly Dictionary<(string Place, Meaning Meaning), Series> _series = [];

    private ObservationTableReader(Table table, ReadOptions options) => (_table, _options, _times, _numbers) = (table, options, TimeReader.For(table, options)!, new(table, options));

    /// <summary>Null where the file has no header with a time.</summary>
    public static ObservationTableReader? Open(TextFile file, ReadOptions options) =>
        Table.Open(file, WithDwdColumns(file, options), table => table.Columns.Length > 1 && TimeReader.For(table, WithDwdColumns(file, options)) is not null) is { } found ? new(found, WithDwdColumns(file, options)) : null;

    /// <summary>With <paramref name="wanted"/>, other variables' columns are not read, so their faults do not matter.</summary>
    public void Read(Reports reports, Func<string, bool>? wanted)
    {
        (Column? station, Column? variable, Column? value) = (_table.Find("station", StationKeys), _table.Find("variable", "variable", "parameter", "element", "var", "param"), _table.Find("value", "value", "wert", "obs", "observation"));
        Column? units = _table.Find("units", "unit", "units");
        (Column Column, Meaning Meaning)[] others = [.. _table.Columns.Except([.. _times.Columns, station, variable, units]).OfType<Column>()
            .Where(column => column.Key != "" && !column.Readings().Any(reading => PlaceKeys.Contains(Column.KeyOf(reading.Name)))).Select(column => (column, ColumnMeanings.Of(column, _options, _table)))];
        string? onlyStation = _options.StationId ?? (IsDwd(_table.File) ? _table.File.Lines().ElementAt(1).Split(';')[0] : null);
        bool byStation = station is null && onlyStation is null && value is null && others.All(other => other.Meaning.Known is null), isPacked = _table.Find("", "wnd") is not null && _table.Find("", "tmp") is not null;
        string Main() => _options.Variable ?? throw new InputException($"{_table.File.Name}: no header names a variable ({Text.Some(_table.Columns.Select(c => c.Header))}). Pass --variable, or --column t2m=HEADER.");
        if (station is null && onlyStation is null && !byStation)
        {
            throw new InputException($"{_table.File.Name}: no column names the station ({Text.Some(_table.Columns.Select(c => c.Header))}). Pass --column station=HEADER, or --station-id ID if all rows are of one.");
        }

        (Column Column, Series Series)[] columns = byStation || value is not null || isPacked ? [] : [.. Chosen(others, wanted).Select(other => (other.Column, SeriesOf(other.Column, other.Meaning)))];
        var meanings = new Dictionary<(string, string), Meaning>();
        Meaning Named(string name, string? stated) => meanings.GetValueOrDefault((name, stated ?? ""))
            ?? (meanings[(name, stated ?? "")] = ColumnMeanings.Of(Column.Of(0, name), _options) is var meaning && stated is null or "" ? meaning : meaning with { Units = stated });
        foreach (Row row in _table.Rows().Where(row => !IsDwd(_table.File) || row.Cells[0] != "Datum"))
        {
            DateTime time = _times.Read(row);
            if (byStation)
            {
                foreach ((Column column, _) in others)
                {
                    Add(SeriesOf(null, Named(Main(), column.Units)), reports.Add(column.Name, time), row, column);
                }

                continue;
            }

            string id = station is null ? onlyStation! : _table.Id(row, station);
            int report = reports.Add(id != "" ? id : throw _table.Fault(row, station, "the station is missing. Fill it in, or remove the row."), time);
            if (isPacked)
            {
                AddPacked(report, row);
            }
            else if (value is not null && Named(variable is null ? Main() : row[variable], units is null ? value.Units : row[units]) is var meaning && (wanted?.Invoke(meaning.Name) ?? true))
            {
                Add(SeriesOf(value, meaning), report, row, value);
            }

            foreach ((Column column, Series series) in columns)
            {
                Add(series, report, row, column);
            }
        }

        reports.Seen.UnionWith(others.Select(other => other.Meaning.Name).Concat(meanings.Values.Select(meaning => meaning.Name)));
        Convert(reports);
    }

    /// <summary>DWD's current observations keep the date and the hour under the two words of their title.</summary>
    private static ReadOptions WithDwdColumns(TextFile file, ReadOptions options) => !IsDwd(file) ? options
        : options with { Columns = new Dictionary<string, string>(options.Columns) { ["date"] = "surface observations", ["hour"] = "Parameter description" } };

    private static bool IsDwd(TextFile file) => file.FirstLine.StartsWith("surface observations;Parameter description", StringComparison.Ordinal);

    /// <summary>Where several columns give one variable, such as tmpc and tmpf, the units must tell them apart.</summary>
    private IEnumerable<(Column Column, Meaning Meaning)> Chosen((Column Column, Meaning Meaning)[] columns, Func<string, bool>? wanted) => columns
        .Where(each => wanted?.Invoke(each.Meaning.Name) ?? (each.Meaning.Known is not null || (each.Meaning.Units is not null && !IsDwd(_table.File))))
        .GroupBy(each => each.Meaning.Name)
        .Select(group => group.DistinctBy(each => each.Meaning.Units).Count() == group.Count() ? group.First() : throw new InputException(
            $"{_table.File.Name}: the columns {Text.Some(group.Select(each => Text.Quote(each.Column.Header)))} could each be {group.Key}. Choose one with --column {group.Key}=HEADER."));

    private Series SeriesOf(Column? column, Meaning meaning)
    {
        string place = column is null ? _table.File.Name : $"{_table.File.Name}, column {Text.Quote(column.Header)}";
        return _series.GetValueOrDefault((place, meaning)) ?? (_series[(place, meaning)] = new(meaning, column is not null && ColumnMeanings.IsRunningHourlySum(column), [], []));
    }

    private void Add(Series series, int report, Row row, Column column)
    {
        bool isSum = series.Meaning.Known?.Variable.Statistic == Statistic.Sum;
        double value = isSum && row[column].ToLowerInvariant() is "t" or "tr" or "trace" ? double.PositiveInfinity
            : series.Meaning.Known is null && _options.Variable != series.Meaning.Name ? _numbers.TryRead(row, column, row[column]) ?? double.NaN
            : series.Meaning.Name == "wdir10" && row[column] == "VRB" ? double.NaN
            : series.Meaning.Name == "vis" ? _numbers.TryRead(row, column, row[column].TrimEnd('+')) ?? _numbers.Read(row, column) : _numbers.Read(row, column);
        if (!double.IsNaN(value))
        {
            series.Reports.Add(report);
            series.Values.Add(value);
        }
    }

    private void AddPacked(int report, Row row)
    {
        foreach ((string key, string name, int part, double divisor, string units) in Packed)
        {
            // Nines are missing, and the flags 2, 3, 6 and 7 mark a value as suspect or wrong.
            if (_table.Find("", key) is { } column && row[column].Split(',') is var parts && parts.Length > part + 1 && parts[part].Trim('+', '9') != ""
                && parts[part + 1] is not ("2" or "3" or "6" or "7") && _numbers.TryRead(row, column, parts[part]) is { } number)
            {
                Series series = SeriesOf(column, new(name, _options.Variables.Parse(name), units));
                series.Reports.Add(report);
                series.Values.Add(number / divisor);
            }
        }
    }

    private void Convert(Reports reports)
    {
        foreach (((string place, Meaning meaning), Series series) in _series)
        {
            (Conversion conversion, string units) = (Conversion.None, "unknown");
            try
            {
                (conversion, units) = ColumnMeanings.Resolve(meaning, [.. series.Values.Where(double.IsFinite)], place, _options);
            }
            catch (InputException error) when (_options.Doubts is not null)
            {
                _options.Doubts.Add(error.Message);
            }

            Variable? variable = meaning.Known?.Variable;
            reports.Declare(meaning.Name, units);
            foreach ((int report, double value) in series.Reports.Zip(series.Values))
            {
                // 999.9 is a real pressure and 9999 a real visibility; nowhere is 999.9 a real sum or -99 a real temperature.
                bool isMark = NumberReader.IsSentinel(value) && (value < 0 ? variable is not null || value < -99.99
                    : variable is null ? value >= 999.9 && value % 1 != 0 : !variable.IsPlausible(conversion.Apply(value)) || (value >= 999 && variable.Statistic == Statistic.Sum));
                reports.Set(report, meaning.Name, double.IsInfinity(value) ? Reports.Trace : isMark ? double.NaN : conversion.Apply(value));
            }

            if (series.IsRunningSum)
            {
                reports.KeepRoutineSums(meaning.Name, series.Reports);
            }
        }
    }

    private sealed record Series(Meaning Meaning, bool IsRunningSum, List<int> Reports, List<double> Values);
}

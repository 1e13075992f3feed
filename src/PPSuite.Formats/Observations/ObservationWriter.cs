namespace PPSuite.Formats;

/// <summary>Reports as a table with a row for each, or as CF station series.</summary>
internal static class ObservationWriter
{
    private const long MostCells = 500_000_000;

    public static void Write(string path, Reports reports, VariableTable table)
    {
        Action<string, Reports, VariableTable> write = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".csv" => WriteCsv,
            ".nc" => WriteNetCdf,
            _ => throw new InputException($"{path}: observations are written as .csv or .nc. Change the extension."),
        };
        using var file = new AtomicFile(path);
        write(file.Temporary, reports, table);
        file.Commit();
    }

    /// <summary>In the order of the variable table, so that the same data gives the same file however its columns were arranged.</summary>
    private static (int Index, (string Name, string Units) Column)[] Ordered(Reports reports, VariableTable table) => [.. reports.Columns.Index()
        .OrderBy(column => table.Parse(column.Item.Name) is { } known ? table.All.ToList().IndexOf(known.Variable) : int.MaxValue)
        .ThenBy(column => table.Parse(column.Item.Name)?.Window).ThenBy(column => column.Item.Name, StringComparer.Ordinal)];

    private static void WriteCsv(string path, Reports reports, VariableTable table)
    {
        using StreamWriter writer = Csv.Create(path);
        (var columns, IReadOnlyList<Station> stations) = (Ordered(reports, table), reports.Stations.Stations);
        writer.WriteLine(string.Join(',', ["station", "time", .. columns.Select(each => Csv.Cell($"{each.Column.Name} [{each.Column.Units}]"))]));
        foreach ((int station, DateTime time, float[] values) in reports.Merged().OrderBy(report => stations[report.Station].Id, StringComparer.Ordinal))
        {
            writer.WriteLine(string.Join(',', [Csv.Cell(stations[station].Id), Text.Time(time), .. columns.Select(each => Csv.Number(values[each.Index]))]));
        }
    }

    private static void WriteNetCdf(string path, Reports reports, VariableTable table)
    {
        (DateTime[] times, StationSet stations) = ([.. reports.Times.Distinct().Order()], reports.Stations);
        if ((long)times.Length * stations.Count > MostCells)
        {
            throw new InputException($"{stations.Count:N0} stations at {times.Length:N0} different times are past the limit of {MostCells:N0} cells in NetCDF. Write .csv, or a shorter period.");
        }

        using var file = new NcWriter(path);
        file.Describe(NcWriter.Global, [("Conventions", "CF-1.8"), ("featureType", "timeSeries")]);
        NcPlace place = NcPlace.Write(file, stations);
        int time = file.Coordinate("time", [.. times.Select(NcWriter.Seconds)], [("standard_name", "time"), .. NcWriter.TimeUnits]);
        foreach ((_, (string name, string units)) in Ordered(reports, table))
        {
            Variable? known = table.Parse(name)?.Variable;
            int variable = file.Data(name, [place.Dimensions[0], time], [Math.Clamp(16_384 / times.Length, 1, stations.Count), times.Length],
                [("standard_name", known?.StandardName), ("long_name", known?.Title), ("units", units), ("coordinates", place.Coordinates)]);
            foreach ((int station, StationSeries series) in reports.Series(name).Index())
            {
                file.Put(variable, [station, 0], [1, times.Length], [.. times.Select(each => series.Nearest(each, TimeSpan.Zero))]);
            }
        }

        file.Close();
    }
}

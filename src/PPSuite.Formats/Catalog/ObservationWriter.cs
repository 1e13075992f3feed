using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>Reports as a table with a row for each, or as CF station series.</summary>
internal static class ObservationWriter
{
    private const long MostCells = 500_000_000;
    private const int ValuesInChunk = 16_384;

    public static void Write(string path, StationReports reports, VariableTable table, bool isTimeSeries)
    {
        Action<string, StationReports, VariableTable> write = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".csv" => (file, all, known) => WriteTable(new CsvTableWriter(file), all, known),
            ".parquet" => (file, all, known) => WriteTable(new ParquetTableWriter(file), all, known),
            ".nc" => (file, all, known) => WriteNetCdf(file, all, known, isTimeSeries),
            _ => throw new InputException(
                $"{path}: observations are written as .csv, .parquet or .nc. Change the extension."
            ),
        };
        using var file = new AtomicFile(path);
        write(file.Temporary, reports, table);
        file.Commit();
    }

    /// <summary>
    /// In the order of the variable table, so that the same data gives the same file however its columns were arranged.
    /// </summary>
    private static (int Index, (string Name, string Units) Column)[] Ordered(
        StationReports reports,
        VariableTable table
    )
    {
        List<Variable> variables = [.. table.All];
        int RankOf(string name) => table.Parse(name) is { } known ? variables.IndexOf(known.Variable) : int.MaxValue;
        return
        [
            .. reports
                .Columns.Index()
                .OrderBy(column => RankOf(column.Item.Name))
                .ThenBy(column => table.Parse(column.Item.Name)?.Window)
                .ThenBy(column => column.Item.Name, StringComparer.Ordinal),
        ];
    }

    private static void WriteTable(ITableWriter opened, StationReports reports, VariableTable table)
    {
        using ITableWriter writer = opened;
        var columns = Ordered(reports, table);
        IReadOnlyList<Station> stations = reports.Stations.Stations;
        writer.Start([
            ("station", CellKind.Text),
            ("time", CellKind.Time),
            .. columns.Select(each => ($"{each.Column.Name} [{each.Column.Units}]", CellKind.Value)),
        ]);
        IEnumerable<(int, DateTime, float[])> byStation = reports
            .Merged()
            .OrderBy(report => stations[report.Station].Id, StringComparer.Ordinal);
        foreach ((int station, DateTime time, float[] values) in byStation)
        {
            writer.Write(stations[station].Id);
            writer.Write(time);
            foreach ((int index, _) in columns)
            {
                writer.Write(values[index]);
            }

            writer.EndRow();
        }

        writer.Finish();
    }

    private static void WriteNetCdf(string path, StationReports reports, VariableTable table, bool isTimeSeries)
    {
        DateTime[] times = [.. reports.Times.Distinct().Order()];
        StationSet stations = reports.Stations;
        if ((long)times.Length * stations.Count > MostCells)
        {
            throw new InputException(
                $"{stations.Count:N0} stations at {times.Length:N0} different times are past the limit of "
                    + $"{MostCells:N0} cells in NetCDF. Write .csv, or a shorter period."
            );
        }

        using var file = new NcWriter(path);
        file.Describe(DatasetWriter.Global, [("Conventions", "CF-1.8"), ("featureType", "timeSeries")]);
        NcPlace place = NcPlace.Write(file, stations, isTimeSeries);
        int time = file.Coordinate(
            "time",
            [.. times.Select(DatasetWriter.Seconds)],
            [("standard_name", "time"), .. DatasetWriter.TimeUnits]
        );
        foreach ((_, (string name, string units)) in Ordered(reports, table))
        {
            Variable? known = table.Parse(name)?.Variable;
            int variable = file.Data(
                name,
                [place.Dimensions[0], time],
                [Math.Clamp(ValuesInChunk / times.Length, 1, stations.Count), times.Length],
                [
                    ("standard_name", known?.StandardName),
                    ("long_name", known?.Title),
                    ("units", units),
                    ("coordinates", place.Coordinates),
                ]
            );
            foreach ((int station, StationSeries series) in reports.Series(name).Index())
            {
                file.Put(
                    variable,
                    [station, 0],
                    [1, times.Length],
                    [.. times.Select(each => series.Nearest(each, TimeSpan.Zero))]
                );
            }
        }

        file.Close();
    }
}

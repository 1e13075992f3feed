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

    public static void Write(string path, StationReports reports, VariableTable table)
    {
        Action<string, StationReports, VariableTable> write = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".csv" => WriteCsv,
            ".nc" => WriteNetCdf,
            _ => throw new InputException($"{path}: observations are written as .csv or .nc. Change the extension."),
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

    private static void WriteCsv(string path, StationReports reports, VariableTable table)
    {
        using StreamWriter writer = Csv.Create(path);
        var columns = Ordered(reports, table);
        IReadOnlyList<Station> stations = reports.Stations.Stations;
        IEnumerable<string> headers = columns.Select(each => Csv.Cell($"{each.Column.Name} [{each.Column.Units}]"));
        writer.WriteLine(string.Join(',', ["station", "time", .. headers]));
        foreach (
            (int station, DateTime time, float[] values) in reports
                .Merged()
                .OrderBy(report => stations[report.Station].Id, StringComparer.Ordinal)
        )
        {
            IEnumerable<string> cells = columns.Select(each => Csv.Number(values[each.Index]));
            writer.WriteLine(string.Join(',', [Csv.Cell(stations[station].Id), Text.Time(time), .. cells]));
        }
    }

    private static void WriteNetCdf(string path, StationReports reports, VariableTable table)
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
        file.Describe(NcWriter.Global, [("Conventions", "CF-1.8"), ("featureType", "timeSeries")]);
        NcPlace place = NcPlace.Write(file, stations);
        int time = file.Coordinate(
            "time",
            [.. times.Select(NcWriter.Seconds)],
            [("standard_name", "time"), .. NcWriter.TimeUnits]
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

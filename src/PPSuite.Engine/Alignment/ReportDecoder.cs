using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>Every variable of every station in some observation files.</summary>
internal static class ReportDecoder
{
    public static StationReports Read(ObservationRequest request)
    {
        using ObservationFiles files = ObservationFiles.Open(request.Files, request.Options);
        AddFields(files);
        if (!files.Reports.Columns.Any() || files.Reports.Count == 0)
        {
            throw new InputException(
                $"{Text.Some(files.Files, 3)}: there are no station observations of a known variable. "
                    + $"Found: {Text.Some(files.Reports.Seen)}. "
                    + "Name a table's column with --column t2m=HEADER, "
                    + "or take analyses on a grid to stations with `ppsuite extract`."
            );
        }

        if (request.Control is null)
        {
            return files.Reports;
        }

        Check(files.Reports, request.Control, request.Options.Variables);
        return WithoutRejected(files.Reports, request.Control);
    }

    /// <summary>Adds the station series of NetCDF files to the reports.</summary>
    public static void AddFields(ObservationFiles files)
    {
        var selector = new FieldSelector(files.Fields, asObservations: true);
        foreach (string name in files.Fields.Fields.Where(IsStationObservation).Select(FieldSelector.NameOf).Distinct())
        {
            FieldSeries fields = selector.Select(name);
            files.Reports.Declare(fields.Quantity.Name, fields.Quantity.Units);
            foreach ((Station station, StationSeries series) in ObservedFields.AtStations(fields))
            {
                files.Reports.Place(station);
                foreach ((DateTime time, float value) in series.Times.Zip(series.Values))
                {
                    int report = files.Reports.Add(station.Id, time);
                    files.Reports.Set(report, fields.Quantity.Name, value);
                }
            }
        }
    }

    /// <summary>verif's layout keeps its forecasts beside the observations, as fcst and ensemble.</summary>
    private static bool IsStationObservation(Field field) =>
        field.Geometry is StationSet
        && field.Time.Cycle is not null
        && field.Type is { Role: Role.Member, OwnName: not ("fcst" or "ensemble") };

    private static void Check(StationReports reports, QualityControl control, VariableTable table)
    {
        IReadOnlyList<Station> stations = reports.Stations.Stations;
        foreach ((string name, string units) in reports.Columns)
        {
            VariableName? known = table.Parse(name);
            foreach ((Station station, StationSeries series) in stations.Zip(reports.Series(name)))
            {
                control.Check(station.Id, known?.Quantity ?? new(name, units), known?.Variable, series);
            }
        }
    }

    private static StationReports WithoutRejected(StationReports reports, QualityControl control)
    {
        var kept = new StationReports();
        IReadOnlyList<Station> stations = reports.Stations.Stations;
        foreach (Station station in stations)
        {
            kept.Place(station);
        }

        foreach ((string name, string units) in reports.Columns)
        {
            kept.Declare(name, units);
        }

        string[] names = [.. reports.Columns.Select(column => column.Name)];
        foreach ((int station, DateTime time, float[] values) in reports.Merged())
        {
            string id = stations[station].Id;
            int report = kept.Add(id, time);
            foreach ((string name, float value) in names.Zip(values))
            {
                if (!control.IsRejected(id, time, name, value))
                {
                    kept.Set(report, name, value);
                }
            }
        }

        return kept;
    }
}

namespace PPSuite.Engine;

/// <summary>Every variable of every station in some observation files.</summary>
internal static class StationReports
{
    public static Reports Read(ObservationRequest request)
    {
        using ObservationFiles files = ObservationFiles.Open(request.Files, request.Options);
        AddFields(files);
        if (!files.Reports.Columns.Any() || files.Reports.Count == 0)
        {
            throw new InputException($"{Text.Some(files.Files, 3)}: there are no station observations of a known variable. Found: {Text.Some(files.Reports.Seen)}. "
                + "Name a table's column with --column t2m=HEADER, or take analyses on a grid to stations with `ppsuite extract`.");
        }

        return request.Control is { } control ? Checked(files.Reports, control, request.Options.Variables) : files.Reports;
    }

    /// <summary>Adds the station series of NetCDF files to the reports.</summary>
    public static void AddFields(ObservationFiles files)
    {
        var selector = new FieldSelector(files.Fields, asObservations: true);
        IEnumerable<string> names = files.Fields.Fields.Where(field => field is { Geometry: StationSet, Type: { Role: Role.Member, OwnName: not ("fcst" or "ensemble") }, Time.Cycle: not null })
            .Select(FieldSelector.NameOf).Distinct();
        foreach (FieldSeries fields in names.Select(name => selector.Select(name)))
        {
            files.Reports.Declare(fields.Quantity.Name, fields.Quantity.Units);
            foreach ((Station station, StationSeries series) in fields.Geometries.OfType<StationSet>().SelectMany(set => set.Stations.Zip(Observed.SeriesOf(fields, set))))
            {
                files.Reports.Place(station);
                foreach ((DateTime time, float value) in series.Times.Zip(series.Values))
                {
                    files.Reports.Set(files.Reports.Add(station.Id, time), fields.Quantity.Name, value);
                }
            }
        }
    }

    private static Reports Checked(Reports reports, QualityControl control, VariableTable table)
    {
        (Reports kept, IReadOnlyList<Station> stations, (string Name, string Units)[] columns) = (new(), reports.Stations.Stations, [.. reports.Columns]);
        foreach ((string name, string units) in columns)
        {
            kept.Declare(name, units);
            VariableName? known = table.Parse(name);
            foreach ((Station station, StationSeries series) in stations.Zip(reports.Series(name)))
            {
                kept.Place(station);
                control.Check(station.Id, known?.Quantity ?? new(name, units), known?.Variable, series);
            }
        }

        foreach ((int station, DateTime time, float[] values) in reports.Merged())
        {
            int report = kept.Add(stations[station].Id, time);
            foreach (((string name, _), float value) in columns.Zip(values).Where(each => !control.IsRejected(stations[station].Id, time, each.First.Name, each.Second)))
            {
                kept.Set(report, name, value);
            }
        }

        return kept;
    }
}

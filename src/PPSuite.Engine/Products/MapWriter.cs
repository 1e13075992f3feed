namespace PPSuite.Engine;

/// <summary>Writes the maps that a model shows of itself, for the first cycle of the input.</summary>
internal static class MapWriter
{
    /// <summary><paramref name="place"/> is the position that sensitivities are taken for; by default the middle of the domain.</summary>
    public static void Write(ApplyRequest request, PluginCatalog plugins, IReporter reporter, Position? place, string path)
    {
        using ForecastSource source = Applier.Open(request);
        using var predictor = new Predictor(request.Model, plugins.Find(request.Model.Manifest.Method), source.Target, reporter, request.Device);
        IMapSource model = predictor.Model as IMapSource ?? throw new InputException($"{predictor.Description.Name} has no maps to show. Leave out --maps, or use a transformer model.");
        (Geometry target, TimeSpan[] leads) = (source.Target, [.. source.Leads.Where(predictor.Reaches)]);
        int point = place is { } wanted ? Enumerable.Range(0, target.Count).MinBy(each => wanted.ChordTo(target[each])) : target.Rows / 2 * source.Domain.Columns + source.Domain.Columns / 2;
        PredictionInput input = predictor.InputFor(new CycleData(source, source.Cycles[0], leads), 0, source.Members(0));
        using var file = new AtomicFile(path);
        using var writer = new NcWriter(file.Temporary);
        writer.Describe(NcWriter.Global, [("Conventions", "CF-1.8"), ("model_sha256", request.Model.Checksum), ("sensitivity_latitude", target[point].Latitude), ("sensitivity_longitude", target[point].Longitude)]);
        writer.Constant("forecast_reference_time", [], [NcWriter.Seconds(source.Cycles[0])], [("standard_name", "forecast_reference_time"), .. NcWriter.TimeUnits]);
        int period = writer.Coordinate("forecast_period", [.. leads.Select(lead => lead.TotalHours)], [("standard_name", "forecast_period"), ("units", "hours")]);
        (NcPlace space, Dictionary<string, int> variables) = (NcPlace.Write(writer, target), []);
        for (int lead = 0; lead < leads.Length; lead++)
        {
            foreach ((string name, float[] values) in MethodException.Guard(predictor.Description.Name, () => model.Maps(input, lead, point).ToArray()))
            {
                variables[name] = variables.TryGetValue(name, out int known) ? known : writer.Data(name, [period, .. space.Dimensions], [1, .. space.Shape],
                    [("long_name", name.Replace('_', ' ')), ("coordinates", $"forecast_reference_time {space.Coordinates}".Trim()), ("grid_mapping", space.Mapping)]);
                writer.Put(variables[name], [lead, .. new long[space.Shape.Length]], [1, .. space.Shape], values);
            }
        }

        writer.Close();
        file.Commit();
    }
}

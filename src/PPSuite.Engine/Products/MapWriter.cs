using PPSuite.Engine.Alignment;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Engine.Products;

/// <summary>Writes the maps that a model shows of itself, for the first cycle of the input.</summary>
internal static class MapWriter
{
    /// <summary>
    /// <paramref name="place"/> is the position that sensitivities are taken for; by default the middle of the domain.
    /// </summary>
    public static void Write(
        ForecastOrder order,
        Points points,
        PluginCatalog plugins,
        IReporter reporter,
        Position? place,
        string path
    )
    {
        ModelFile stored = order.Models.RequireOneCell("--maps");
        ForecastRequest forecasts = order.Forecasts.FirstSource with
        {
            Terrain = points.Onto is null ? null : Terrain.Read(points.Onto, order.Forecasts.Options),
        };
        using ForecastSource source = ModelInputs.Open(stored, forecasts, points.OnGrid);
        using var predictor = new Predictor(
            stored,
            plugins.Find(stored.Manifest.Method),
            source.Target,
            reporter,
            order.Device
        );
        IMapSource model =
            predictor.Model as IMapSource
            ?? throw new InputException(
                $"{predictor.Description.Name} has no maps to show. Leave out --maps, or use a transformer model."
            );
        Geometry target = source.Target;
        TimeSpan[] leads = predictor.Description.LeadsServed(stored, source.Leads);
        int point = place is { } wanted ? target.NearestPoint(wanted) : MiddleOf(source.Domain);
        PredictionInput input = predictor.InputFor(
            new CycleData(source, source.Cycles[0], leads),
            0,
            source.Members(0)
        );

        using var file = new AtomicFile(path);
        using var writer = new NcWriter(file.Temporary);
        writer.Describe(
            NcWriter.Global,
            [
                ("Conventions", "CF-1.8"),
                ("model_sha256", order.Models.File.Checksum),
                ("sensitivity_latitude", target[point].Latitude),
                ("sensitivity_longitude", target[point].Longitude),
            ]
        );
        int period = WriteTimes(writer, source.Cycles[0], leads);
        NcPlace space = NcPlace.Write(writer, target);
        Dictionary<string, int> variables = [];
        for (int lead = 0; lead < leads.Length; lead++)
        {
            (string Name, float[] Values)[] maps = MethodException.Guard(predictor.Description.Name, () =>
                model.Maps(input, lead, point).ToArray()
            );
            foreach ((string name, float[] values) in maps)
            {
                if (!variables.TryGetValue(name, out int variable))
                {
                    variable = DefineMap(writer, name, period, space);
                    variables[name] = variable;
                }

                writer.Put(variable, [lead, .. new long[space.Shape.Length]], [1, .. space.Shape], values);
            }
        }

        writer.Close();
        file.Commit();
    }

    private static int MiddleOf(Domain domain) => domain.Rows / 2 * domain.Columns + domain.Columns / 2;

    /// <returns>The dimension of the leads.</returns>
    private static int WriteTimes(NcWriter writer, DateTime cycle, TimeSpan[] leads)
    {
        writer.Constant(
            "forecast_reference_time",
            [],
            [NcWriter.Seconds(cycle)],
            [("standard_name", "forecast_reference_time"), .. NcWriter.TimeUnits]
        );
        return writer.Coordinate(
            "forecast_period",
            [.. leads.Select(lead => lead.TotalHours)],
            [("standard_name", "forecast_period"), ("units", "hours")]
        );
    }

    private static int DefineMap(NcWriter writer, string name, int period, NcPlace space) =>
        writer.Data(
            name,
            [period, .. space.Dimensions],
            [1, .. space.Shape],
            [
                ("long_name", name.Replace('_', ' ')),
                ("coordinates", $"forecast_reference_time {space.Coordinates}".Trim()),
                ("grid_mapping", space.Mapping),
            ]
        );
}

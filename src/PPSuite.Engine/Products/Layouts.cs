using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>The layout of a file that holds a source's variable on its points.</summary>
internal static class Layouts
{
    private const int MostInputsNamed = 20;

    public static ProductLayout Of(
        ForecastSource source,
        IReadOnlyList<TimeSpan> leads,
        IReadOnlyList<ProductPart> parts,
        int variable = 0
    )
    {
        FieldSeries series = source.Series[variable];
        return new()
        {
            Name = series.Quantity.Name,
            Units = series.Quantity.Units,
            Type = series.Fields[0].Type with { Variable = series.Name?.Variable },
            Geometry = source.Target is StationSet stations ? Completed(stations, source.Domain) : source.Target,
            Cycles = source.Cycles,
            Leads = leads,
            Windows = [.. leads.Select(lead => WindowOf(source, variable, lead))],
            Parts = parts,
            InputMembers = source.Members(0),
            Attributes =
            [
                ("source", $"PPSuite {Manifest.Version}"),
                ("inputs", Text.Some(source.Paths.Select(Path.GetFileName), MostInputsNamed)),
            ],
        };
    }

    /// <summary>The stations, with what the forecast files added to the list.</summary>
    private static StationSet Completed(StationSet set, Domain domain)
    {
        Station Complete(Station station, int point) =>
            station with
            {
                Latitude = double.IsNaN(station.Latitude) ? domain.Latitudes.Span[point] : station.Latitude,
                Longitude = double.IsNaN(station.Longitude) ? domain.Longitudes.Span[point] : station.Longitude,
                Elevation = domain.Elevations.Span[point],
                Orography = domain.Orography.Span[point],
            };
        return new([.. set.Stations.Select(Complete)]);
    }

    private static TimeSpan? WindowOf(ForecastSource source, int variable, TimeSpan lead)
    {
        if (variable == 0)
        {
            return source.Windows[lead];
        }

        FieldSeries predictor = source.Series[variable];
        return predictor.At(source.Cycles[0], lead) is [var field, ..] ? field.Time.Window : predictor.Name?.Window;
    }
}

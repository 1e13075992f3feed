using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>The layout of a file that holds a source's variable on its points.</summary>
internal static class Layouts
{
    private const int MostInputsNamed = 20;

    public static ProductLayout Of(Frame frame, IReadOnlyList<ProductPart> parts) =>
        new()
        {
            Name = frame.Quantity.Name,
            Units = frame.Quantity.Units,
            Title = frame.Title,
            Type = frame.Type,
            Geometry = frame.Target is StationSet stations ? Completed(stations, frame.Domain) : frame.Target,
            Cycles = frame.Cycles,
            Leads = frame.Leads,
            Windows = frame.Windows,
            Parts = parts,
            InputMembers = frame.Labels.Length,
            Attributes =
            [
                ("source", $"PPSuite {Manifest.Version}"),
                ("inputs", Text.Some(frame.Paths.Select(Path.GetFileName), MostInputsNamed)),
            ],
        };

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
}

using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite;

/// <summary>A station, a region or a grid point. What is not known is NaN.</summary>
/// <param name="Id">Its name in forecasts and observations. That of a grid point is LAT,LON.</param>
/// <param name="Latitude">In degrees north.</param>
/// <param name="Longitude">In degrees east.</param>
/// <param name="Elevation">In metres above the sea.</param>
public sealed record Location(
    string Id,
    double Latitude = double.NaN,
    double Longitude = double.NaN,
    double Elevation = double.NaN
)
{
    internal static StationSet AsStations(IReadOnlyList<Location> locations)
    {
        if (locations.Count == 0 || locations.Any(each => string.IsNullOrWhiteSpace(each.Id)))
        {
            throw new InputException("There must be a station, and each must have an id.");
        }

        if (
            locations
                .CountBy(each => each.Id, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(id => id.Value > 1)
                .Key is
            { } twice
        )
        {
            throw new InputException($"The station {Text.Quote(twice)} is there twice. Give each once.");
        }

        if (
            locations.FirstOrDefault(each => Math.Abs(each.Latitude) > 90 || each.Longitude is < -180 or > 360) is
            { } astray
        )
        {
            throw new InputException(
                $"The station {Text.Quote(astray.Id)} lies at no place on Earth. Give its latitude, "
                    + "and then its longitude, in degrees."
            );
        }

        return new([.. locations.Select(each => new Station(each.Id, each.Latitude, each.Longitude, each.Elevation))]);
    }
}

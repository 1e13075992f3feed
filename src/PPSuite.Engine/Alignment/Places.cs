using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Alignment;

/// <summary>Where a domain's points lie.</summary>
internal static class Places
{
    public static Position PositionOf(this Domain domain, int point) =>
        new(domain.Latitudes.Span[point], domain.Longitudes.Span[point]);

    /// <summary>In a straight line through the globe.</summary>
    public static double MetresBetween(this Domain domain, int point, int other) =>
        domain.PositionOf(point).ChordTo(domain.PositionOf(other)) * Earth.MeanRadius;

    /// <summary>The station of that id, or on a grid the point that is nearest to LAT,LON.</summary>
    public static int PointCalled(this Geometry target, string asked)
    {
        if (target is StationSet set)
        {
            int index = set.IndexOf(new(asked));
            if (index >= 0)
            {
                return index;
            }

            string suggestion = Text.Suggest(asked, set.Stations.Select(station => station.Id));
            throw new InputException(
                $"There is no station {Text.Quote(asked)} among {set.Description}.{suggestion} Name one of them."
            );
        }

        if (
            asked.Split(',') is [var north, var east]
            && double.TryParse(north, out double latitude)
            && double.TryParse(east, out double longitude)
        )
        {
            return target.NearestPoint(new(latitude, longitude));
        }

        throw new InputException($"On a grid, name the place as LAT,LON, and not as {Text.Quote(asked)}.");
    }

    /// <summary>The nearest point of a grid, or null outside it.</summary>
    public static int? PointAround(this Geometry grid, Position position) =>
        grid.Around(position) is [_, ..] around ? around.MaxBy(each => each.Weight).Point : null;

    /// <summary>A station, or a grid point as a station whose id is LAT,LON.</summary>
    public static Station PlaceAt(this Geometry geometry, int point)
    {
        if (geometry is StationSet set)
        {
            return set.Stations[point];
        }

        (double latitude, double longitude) = (geometry[point].Latitude, Position.Wrap(geometry[point].Longitude));
        return new($"{Text.Rounded(latitude, 4)},{Text.Rounded(longitude, 4)}")
        {
            Latitude = latitude,
            Longitude = longitude,
        };
    }

    public static int NearestPoint(this Geometry geometry, Position position) =>
        Enumerable.Range(0, geometry.Count).MinBy(point => position.ChordTo(geometry[point]));
}

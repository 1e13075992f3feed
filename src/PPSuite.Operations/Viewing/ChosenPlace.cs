using System.Globalization;
using PPSuite.Engine.Alignment;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Operations.Viewing;

/// <summary>
/// A station, a region or a grid point. <c>Kilometres</c> is its distance from any position that was asked for.
/// </summary>
internal sealed record ChosenPlace(Station Station, double? Kilometres = null)
{
    /// <summary>With nothing chosen it is the first station, and on a grid null.</summary>
    /// <exception cref="NotFoundException">There is no such place.</exception>
    public static ChosenPlace? Of(Geometry points, ForecastQuery query)
    {
        var set = points as StationSet;
        if (query.Station is not { } asked)
        {
            return set is null ? null : new(set.Stations[0]);
        }

        if (set?.Find(asked) is { } named)
        {
            return new(named);
        }

        Link back = new("The same forecast, with no place chosen", (query with { Station = null }).At());
        if (PositionIn(asked) is { } position)
        {
            int point = (set is null ? points.PointAround(position) : NearestStation(set, position))
                ?? throw new NotFoundException(
                    set is null ? $"{asked} lies outside the grid." : "The stations have no positions.",
                    [back]
                );
            return new(
                points.PlaceAt(point),
                Earth.MeanRadius / 1000 * 2 * Math.Asin(Math.Min(position.ChordTo(points[point]) / 2, 1))
            );
        }

        if (set is null)
        {
            throw new NotFoundException(
                $"The product is on a grid. Name the place as LAT,LON, and not as {Text.Quote(asked)}.",
                [back]
            );
        }

        Station found = set.Stations.FirstOrDefault(each => each.Id.Contains(asked, StringComparison.OrdinalIgnoreCase))
            ?? throw new NotFoundException(
                $"There is no {set.Noun} "
                    + $"{Text.Quote(asked)}.{Text.Suggest(asked, set.Stations.Select(each => each.Id))}",
                set.Stations.OrderByDescending(each => each.Id.AsSpan().CommonPrefixLength(asked.ToUpperInvariant()))
                    .Select(each => new Link(each.Id, (query with { Station = each.Id }).At()))
                    .Prepend(back)
            );
        return new(found);
    }

    /// <summary>Null unless the text is a latitude, a comma and a longitude.</summary>
    public static Position? PositionIn(string text)
    {
        static double NumberIn(string part) =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                ? number
                : double.NaN;

        return Array.ConvertAll(text.Split(','), NumberIn) is [>= -90 and <= 90, >= -180 and <= 360] both
            ? new(both[0], both[1])
            : null;
    }

    private static int? NearestStation(StationSet set, Position position) =>
        Enumerable
            .Range(0, set.Count)
            .Where(point => !double.IsNaN(set[point].Latitude + set[point].Longitude))
            .Cast<int?>()
            .MinBy(point => position.ChordTo(set[point!.Value]));
}

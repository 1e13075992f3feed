using System.Numerics.Tensors;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Sources;

/// <summary>Describes a geometry as a plugin sees it.</summary>
internal static class DomainMaker
{
    private const int DoubtfulMetres = 1000;

    /// <summary>For points on which no weather model's surface is known.</summary>
    public static Domain WithoutOrography(Geometry points)
    {
        float[] heights = [.. Enumerable.Repeat(float.NaN, points.Count)];
        return points is StationSet stations
            ? OfStations(stations, stations, heights, WarningsOnly.Silent)
            : OfGrid(points, heights);
    }

    public static Domain OfGrid(Geometry grid, float[] orography)
    {
        var latitudes = new float[grid.Count];
        var longitudes = new float[grid.Count];
        var areas = new float[grid.Count];
        Parallel.For(0, grid.Count, point =>
        {
            Position position = grid[point];
            latitudes[point] = (float)position.Latitude;
            longitudes[point] = (float)position.Longitude;
            areas[point] = (float)grid.Area(point);
        });
        TensorPrimitives.Divide(areas, areas.Average(), areas);
        return new()
        {
            Latitudes = latitudes,
            Longitudes = longitudes,
            Elevations = orography,
            Orography = orography,
            Areas = areas,
            Rows = grid.Rows,
            WrapsInLongitude = grid.WrapsInLongitude,
        };
    }

    /// <summary>What the station list leaves out, the forecast file's own <paramref name="source"/> may know.</summary>
    public static Domain OfStations(StationSet set, Geometry source, float[] orography, IReporter reporter)
    {
        var latitudes = new float[set.Count];
        var longitudes = new float[set.Count];
        var elevations = new float[set.Count];
        List<string> doubtful = [];
        foreach ((int point, Station station) in set.Stations.Index())
        {
            Station filed = AsFiled(station, source);
            latitudes[point] = FirstKnown(station.Latitude, filed.Latitude);
            longitudes[point] = FirstKnown(station.Longitude, filed.Longitude);
            elevations[point] = FirstKnown(station.Elevation, filed.Elevation);
            orography[point] = FirstKnown(orography[point], FirstKnown(filed.Orography, station.Orography));
            if (Math.Abs(elevations[point] - orography[point]) > DoubtfulMetres)
            {
                doubtful.Add(station.Id);
            }
        }

        if (doubtful.Count > 0)
        {
            reporter.Warn(
                $"More than {DoubtfulMetres} m from the model's surface, so check the position and height of: "
                    + $"{Text.Some(doubtful)}."
            );
        }

        return new()
        {
            Latitudes = latitudes,
            Longitudes = longitudes,
            Elevations = elevations,
            Orography = orography,
            Areas = Enumerable.Repeat(1f, set.Count).ToArray(),
            StationIds = [.. set.Stations.Select(station => station.Id)],
        };
    }

    /// <summary>A temperature has been taken to the true heights already, so no method is to do that again.</summary>
    public static Domain OnTerrain(Domain domain, Terrain terrain, bool isTemperature, IReporter reporter)
    {
        bool hasOrography = domain.Orography.Span.ContainsAnyExcept(float.NaN);
        if (isTemperature && !hasOrography)
        {
            reporter.Warn(
                $"The forecasts have no orog, so temperatures are not taken to the heights of {terrain.Name}. "
                    + "Add the file with orog to --forecasts."
            );
        }

        return domain with
        {
            Elevations = terrain.Heights,
            Orography = isTemperature && hasOrography ? terrain.Heights : domain.Orography,
            LandFractions = terrain.Land.Length > 0 ? terrain.Land : domain.LandFractions,
        };
    }

    private static Station AsFiled(Station station, Geometry source)
    {
        if (source is not StationSet sites)
        {
            return station;
        }

        int index = sites.IndexOf(station);
        return index < 0 ? station : sites.Stations[index];
    }

    private static float FirstKnown(double first, double second) => (float)(double.IsNaN(first) ? second : first);
}

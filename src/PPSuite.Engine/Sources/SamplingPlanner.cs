using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Sources;

/// <summary>Chooses, for each target point, the points of a source that give its value.</summary>
internal sealed class SamplingPlanner(Geometry target, Sampling sampling, FieldSelector selector)
{
    private const int Corners = 4;
    private const double LeastLandShare = 0.5;

    // Keeps the sum above zero where only corners with no weight are left.
    private const double LeastWeight = 1e-12;

    /// <summary>A field that does not change in time, on the source's own points.</summary>
    public Field? FindStatic(string name, Geometry source) =>
        selector.TrySelect(name)?.Fields.LastOrDefault(each => each.Geometry == source);

    public SamplingPlan Make(Geometry source)
    {
        if (source.Matches(target))
        {
            return SamplingPlan.Identity;
        }

        if (source.OrderOf(target) is { } order)
        {
            return SamplingPlan.InOrder(order);
        }

        return source is StationSet sites ? FromStations(sites) : FromGrid(source);
    }

    private static Neighbour[] SameStation(StationSet sites, Station station)
    {
        int point = sites.IndexOf(station);
        return point < 0 ? [] : [new(point, 1)];
    }

    private static Neighbour[] OnLand(Neighbour[] near, Func<int, float> land)
    {
        Neighbour[] dry = [.. near.Where(each => land(each.Point) >= LeastLandShare)];
        return dry.Length > 0 ? dry : near;
    }

    private SamplingPlan FromStations(StationSet sites)
    {
        if (target is not StationSet wanted)
        {
            throw new InputException(
                $"A field at {sites.Description} cannot be put on a grid. Give gridded files, or pass --stations."
            );
        }

        return SamplingPlan.Of([.. wanted.Stations.Select(station => SameStation(sites, station))], width: 1);
    }

    private SamplingPlan FromGrid(Geometry source)
    {
        var around = new Neighbour[target.Count][];
        Parallel.For(0, around.Length, point =>
            around[point] = double.IsNaN(target[point].Latitude) ? [] : source.Around(target[point])
        );

        bool needsLand = target is StationSet && sampling.PrefersLand;
        bool needsHeight = target is StationSet && (sampling.MatchesHeight || sampling.LapseRate != 0);
        Func<int, float>? land = needsLand ? Lookup("lsm", source, around, "--prefer-land") : null;
        Func<int, float>? height = needsHeight
            ? Lookup("orog", source, around, "--match-height or --lapse-rate")
            : null;
        for (int point = 0; point < around.Length; point++)
        {
            Neighbour[] near = land is null ? around[point] : OnLand(around[point], land);
            around[point] = Choose(near, source, point, height);
        }

        SamplingPlan plan = SamplingPlan.Of(around, sampling.Interpolation == Interpolation.Nearest ? 1 : Corners);
        if (height is null || sampling.LapseRate == 0)
        {
            return plan;
        }

        return plan with
        {
            Warming = [.. around.Select((near, point) => Warming(near, point, height))],
        };
    }

    private Neighbour[] Choose(Neighbour[] near, Geometry source, int point, Func<int, float>? height)
    {
        if (near.Length == 0)
        {
            return near;
        }

        Position position = target[point];
        double Distance(Neighbour neighbour) => position.ChordTo(source[neighbour.Point]);
        double elevation = ElevationOf(point);
        if (sampling.MatchesHeight && height is not null && !double.IsNaN(elevation))
        {
            Neighbour closestInHeight = near.MinBy(each => (Math.Abs(height(each.Point) - elevation), Distance(each)));
            return [closestInHeight with { Weight = 1 }];
        }

        if (sampling.Interpolation == Interpolation.Nearest)
        {
            return [near.MinBy(Distance) with { Weight = 1 }];
        }

        double total = near.Sum(each => each.Weight + LeastWeight);
        return [.. near.Select(each => each with { Weight = (each.Weight + LeastWeight) / total })];
    }

    /// <summary>How much warmer a station is than the model's surface around it.</summary>
    private float Warming(Neighbour[] near, int point, Func<int, float> height)
    {
        double surface = near.Sum(each => each.Weight * height(each.Point));
        double change = sampling.LapseRate / 1000 * (surface - ElevationOf(point));
        return double.IsNaN(change) ? 0 : (float)change;
    }

    private double ElevationOf(int point) => target is StationSet set ? set.Stations[point].Elevation : double.NaN;

    /// <summary>A static field's values at those points of the source that are around any target point.</summary>
    private Func<int, float> Lookup(string name, Geometry source, Neighbour[][] around, string neededFor)
    {
        Field field = FindStatic(name, source)
            ?? throw new InputException(
                $"{neededFor} needs {name} on the forecast's grid, and the files do not have it. "
                    + $"Add the file with {name} to --forecasts."
            );
        int[] points = SamplingPlan.PointsIn(around);
        var values = new float[points.Length];
        field.Read(0, points, values);
        return point => values[Array.BinarySearch(points, point)];
    }
}

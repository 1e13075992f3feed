using PPSuite.Engine.Support;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Remapping;

/// <summary>The weights that take fields from one grid to another.</summary>
internal sealed class Regridding(Geometry from, Geometry to)
{
    /// <summary>
    /// Between two grids of latitudes and longitudes, the sides of a cell are straight. Others bend a little.
    /// </summary>
    private const int StepsOfBentSide = 2;

    /// <summary>A point outside the first grid has no neighbours.</summary>
    public Footprints Bilinear =>
        field ??= new(
            EachPoint(point => Array.FindAll(from.Around(to[point]), each => each.Weight > 0)),
            from.Count,
            LeastShare: 0.5
        );

    /// <summary>
    /// Each new cell has the mean of the old ones by the area that it shares with them (Jones 1999, first order).
    /// </summary>
    public Footprints Conservative =>
        field ??= new(GridCells.Of(from) is { } cells ? Overlaps(cells) : PointsWithin(), from.Count, LeastShare: 0);

    /// <summary>False where the first grid is known only by its points.</summary>
    public bool ConservesExactly => GridCells.Of(from) is not null;

    private static bool HasStraightSides(Geometry grid) =>
        grid is ReducedGrid or RectangularGrid { Projection: LatitudeLongitude };

    private Neighbour[][] EachPoint(Func<int, Neighbour[]> footprintOf)
    {
        var footprints = new Neighbour[to.Count][];
        Blocks.ForEachPoint(to.Count, point => footprints[point] = footprintOf(point));
        return footprints;
    }

    private Neighbour[][] Overlaps(GridCells oldCells)
    {
        GridCells newCells = GridCells.Of(to)!;
        int steps = HasStraightSides(from) && HasStraightSides(to) ? 1 : StepsOfBentSide;
        Neighbour[][] around = Bilinear.Places;
        return EachPoint(point =>
        {
            Dictionary<int, double> areas = [];
            if (around[point].Length > 0)
            {
                oldCells.AddOverlaps(newCells.OutlineOf(point, steps), sign: 1, areas);
            }

            return Footprints.Of(areas);
        });
    }

    /// <summary>A new cell that holds no old point takes its neighbours.</summary>
    private Neighbour[][] PointsWithin()
    {
        ILookup<int, int> byCell = Enumerable
            .Range(0, from.Count)
            .ToLookup(point => to.Around(from[point]).DefaultIfEmpty(new(-1, 0)).MaxBy(each => each.Weight).Point);
        Neighbour[][] around = Bilinear.Places;
        return EachPoint(point =>
            around[point].Length > 0 && byCell.Contains(point)
                ? [.. byCell[point].Select(old => new Neighbour(old, from.Area(old)))]
                : around[point]
        );
    }
}

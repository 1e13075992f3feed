using PPSuite.Engine.Alignment;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Gis;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Remapping;

/// <summary>
/// Finds the points of each region: cells by the area that they share with it, or the stations within it.
/// </summary>
internal sealed class RegionFootprints
{
    /// <summary>With fewer values, a region's would be that of another area.</summary>
    private const double LeastShareOfArea = 0.5;

    /// <summary>
    /// An edge is followed in steps of this many degrees, since it is not straight in the grid's plane.
    /// </summary>
    private const double LongestStep = 0.05;
    private const double WhollyCovered = 0.99;

    private readonly Layout _stream;
    private readonly GridCells? _cells;
    private readonly string _file;

    public RegionFootprints(RegionFile file, Layout stream, ReadOptions options)
    {
        _file = file.Path;
        _stream = stream;
        _cells = GridCells.Of(stream.Target);
        Regions = file.Read(options);
        bool areGroups = Regions.Regions[0].Outline is null;
        (Neighbour[] Points, double Covered)[] found = stream.KnowsPoints
            ? SideBySide.Map(Regions.Regions, FootprintOf)
            : [];
        Footprints = new([.. found.Select(each => each.Points)], stream.Target.Count, areGroups ? 1 : LeastShareOfArea);

        string[] NamesWhere(Func<double, bool> isCovered) =>
            [
                .. found
                    .Zip(Regions.Regions)
                    .Where(each => isCovered(each.First.Covered))
                    .Select(each => each.Second.Name),
            ];
        RegionsNotCovered[] gaps =
        [
            new(NamesWhere(share => share == 0), AreEmpty: true),
            new(NamesWhere(share => share is > 0 and < WhollyCovered), AreEmpty: false),
        ];
        if (gaps[0].Names.Length == Regions.Count)
        {
            throw new InputException(
                $"{_file}: no point of [{stream.Target.Description}] lies in any region. "
                    + "Check that the file has longitude before latitude, and that the stations have positions."
            );
        }

        Notes = Array.FindAll(gaps, gap => gap.Names.Length > 0);
    }

    public RegionSet Regions { get; }

    public Footprints Footprints { get; }

    public Note[] Notes { get; }

    private static Position[] InSmallSteps(Position[] ring)
    {
        List<Position> line = [];
        foreach ((Position from, Position to) in ring.Zip(ring.Skip(1)))
        {
            double steps = Math.Ceiling(
                Math.Max(Math.Abs(to.Latitude - from.Latitude), Math.Abs(to.Longitude - from.Longitude)) / LongestStep
            );
            for (int step = 0; step < steps; step++)
            {
                line.Add(
                    new(
                        double.Lerp(from.Latitude, to.Latitude, step / steps),
                        double.Lerp(from.Longitude, to.Longitude, step / steps)
                    )
                );
            }
        }

        return [.. line];
    }

    /// <summary><c>Covered</c> is the share of the region that the points stand for.</summary>
    private (Neighbour[] Points, double Covered) FootprintOf(Region region)
    {
        if (region.Outline is not { } outline)
        {
            return (
                [.. region.Stations.Select(station => new Neighbour(PointOf(station.Id, region), station.Weight))],
                1
            );
        }

        if (_cells is not null)
        {
            return Overlaps(outline, _cells);
        }

        Neighbour[] within =
        [
            .. Enumerable
                .Range(0, _stream.Target.Count)
                .Where(point => outline.Contains(_stream.Domain.PositionOf(point)))
                .Select(point => new Neighbour(point, _stream.Domain.Areas.Span[point])),
        ];

        // A region may be smaller than a cell of the grid.
        Neighbour[] points =
            within.Length > 0
                ? within
                : [.. _stream.Target.Around(outline.Inside).OrderBy(each => each.Weight).TakeLast(1)];
        return (points, Math.Min(points.Length, 1));
    }

    private (Neighbour[] Points, double Covered) Overlaps(Outline outline, GridCells cells)
    {
        Geometry grid = _stream.Target;
        Dictionary<int, double> areas = [];
        double whole = 0;
        double covered = 0;
        foreach (Position[][] polygon in outline.Polygons)
        {
            Position[][] rings = Array.ConvertAll(polygon, InSmallSteps);

            // A projection tears what lies on the far side of the globe, and its shreds could cross the grid.
            bool touchesGrid =
                outline.Contains(grid[0])
                || rings.SelectMany(ring => ring).Any(corner => grid.Around(corner).Length > 0);
            foreach ((int index, Position[] ring) in rings.Index())
            {
                (double own, double onGrid) = cells.AddOverlaps(
                    ring,
                    sign: index == 0 ? 1 : -1,
                    touchesGrid ? areas : []
                );
                whole += own;
                covered += touchesGrid ? onGrid : 0;
            }
        }

        Neighbour[] points = Footprints.Of(areas);
        return (points, points.Length == 0 ? 0 : covered / whole);
    }

    private int PointOf(string id, Region region)
    {
        if (_stream.Target is not StationSet stations)
        {
            throw new InputException(
                $"{_file} has groups of stations, and the product is on a grid. Give polygons, or pass --stations."
            );
        }

        int point = stations.IndexOf(new(id));
        return point >= 0
            ? point
            : throw new InputException(
                $"{_file}: {Text.Quote(region.Name)} has the station {Text.Quote(id)}, and the forecast has "
                    + $"[{stations.Description}].{Text.Suggest(id, stations.Stations.Select(station => station.Id))} "
                    + "Name those."
            );
    }
}

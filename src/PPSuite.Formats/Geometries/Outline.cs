using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace PPSuite.Formats.Geometries;

/// <summary>
/// The polygons of a region, with edges that are straight in latitude and longitude. They are cut at the date line, so
/// that every longitude lies from -180 to 180.
/// </summary>
internal sealed class Outline
{
    private readonly Shape _shape;
    private readonly Envelope _bounds;
    private readonly IndexedPointInAreaLocator _locator;

    private Outline(Shape shape)
    {
        _shape = shape;
        _bounds = shape.EnvelopeInternal;
        _locator = new(shape);
        Polygons = [.. PolygonsIn(shape).Select(RingsOf)];
    }

    /// <summary>Each has its outer ring, anticlockwise, and then its holes. A ring ends where it starts.</summary>
    public Position[][][] Polygons { get; }

    public Position Inside => new(_shape.InteriorPoint.Y, _shape.InteriorPoint.X);

    /// <summary>Null where the polygons have no area. Those that overlap or cross themselves count once.</summary>
    public static Outline? Of(IEnumerable<Polygon> polygons)
    {
        Shape[] pieces = [.. polygons.Select(WithHoles).SelectMany(PolygonsIn)];
        return pieces.Length == 0 ? null : new(OverlayNGRobust.Union(pieces));
    }

    /// <summary>
    /// True where an edge jumps by over half a turn. It is taken the short way, across the date line.
    /// </summary>
    public static bool JumpsDateLine(Polygon polygon) =>
        polygon
            .Shell.Coordinates.Zip(polygon.Shell.Coordinates.Skip(1))
            .Any(edge => TurnsIn(edge.First, edge.Second) != 0);

    public static IEnumerable<Polygon> PolygonsIn(Shape shape) =>
        PolygonExtracter.GetPolygons(shape).Cast<Polygon>().Where(polygon => !polygon.IsEmpty);

    public bool Contains(Position position)
    {
        var point = new Coordinate(Position.Wrap(position.Longitude), position.Latitude);
        return _bounds.Covers(point) && _locator.Locate(point) != Location.Exterior;
    }

    private static Shape WithHoles(Polygon polygon)
    {
        Shape filled = Enclosed(polygon.Shell);
        foreach (LinearRing hole in polygon.Holes)
        {
            filled = OverlayNGRobust.Overlay(filled, Enclosed(hole), SpatialFunction.Difference);
        }

        return filled;
    }

    /// <summary>What a ring encloses, in pieces that lie from -180 to 180.</summary>
    private static MultiPolygon Enclosed(LinearRing ring)
    {
        GeometryFactory factory = ring.Factory;
        Shape whole = GeometryFixer.Fix(factory.CreatePolygon(Unwrapped(ring.Coordinates)));
        List<Polygon> pieces = [];
        Envelope bounds = whole.EnvelopeInternal;
        for (
            double shift = 360 * Math.Floor((bounds.MinX + 180) / 360);
            !whole.IsEmpty && shift - 180 < bounds.MaxX;
            shift += 360
        )
        {
            Shape turn = factory.ToGeometry(new(shift - 180, shift + 180, -90, 90));
            Shape within = turn.EnvelopeInternal.Covers(bounds)
                ? whole
                : OverlayNGRobust.Overlay(whole, turn, SpatialFunction.Intersection);
            pieces.AddRange(PolygonsIn(AffineTransformation.TranslationInstance(-shift, 0).Transform(within)));
        }

        Shape joined = pieces.Count > 1 ? OverlayNGRobust.Union(pieces) : factory.CreateMultiPolygon([.. pieces]);
        return factory.CreateMultiPolygon([.. PolygonsIn(joined)]);
    }

    /// <summary>The ring with no jump. One that goes round the globe is closed over the nearer pole.</summary>
    private static Coordinate[] Unwrapped(Coordinate[] ring)
    {
        List<Coordinate> line = [];
        double shift = 0;
        foreach ((int index, Coordinate corner) in ring.Index())
        {
            shift -= index == 0 ? 0 : 360 * TurnsIn(ring[index - 1], corner);
            line.Add(new(corner.X + shift, corner.Y));
        }

        if (shift != 0)
        {
            double pole = Math.CopySign(90, ring.Average(corner => corner.Y));
            line.AddRange(new(line[^1].X, pole), new(line[0].X, pole), line[0]);
        }

        return [.. line];
    }

    /// <summary>An edge of exactly one turn is the side of a band round the globe, and no jump.</summary>
    private static double TurnsIn(Coordinate from, Coordinate to)
    {
        double step = to.X - from.X;
        return Math.Abs(step) is > 180 and not 360 ? Math.Round(step / 360) : 0;
    }

    private static Position[][] RingsOf(Polygon polygon)
    {
        static Position[] Turned(LinearRing ring, bool anticlockwise)
        {
            IEnumerable<Position> corners = ring.Coordinates.Select(corner => new Position(corner.Y, corner.X));
            return [.. ring.IsCCW == anticlockwise ? corners : corners.Reverse()];
        }

        return
        [
            Turned(polygon.Shell, anticlockwise: true),
            .. polygon.Holes.Select(hole => Turned(hole, anticlockwise: false)),
        ];
    }
}

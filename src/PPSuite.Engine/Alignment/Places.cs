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

    public static int NearestPoint(this Geometry geometry, Position position) =>
        Enumerable.Range(0, geometry.Count).MinBy(point => position.ChordTo(geometry[point]));
}

using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Verification;

/// <summary>The places that a map shows: the stations, or the cells of a coarse map of a large grid.</summary>
internal sealed record MapCells(int[] PlaceOf, Position[] Places)
{
    private const int CellsAcross = 60;

    public static MapCells Of(Domain domain)
    {
        float[] north = domain.Latitudes.ToArray();
        float[] east = NarrowestLongitudes(domain.Longitudes.ToArray());
        float south = north.Min();
        float west = east.Min();
        float size = Math.Max(north.Max() - south, east.Max() - west) / CellsAcross;
        bool isCoarsened = domain.IsGrid && domain.Count > CellsAcross * CellsAcross;
        (int Row, int Column) CellOf(int point) =>
            isCoarsened ? ((int)((north[point] - south) / size), (int)((east[point] - west) / size)) : (point, 0);

        var placeOf = new int[domain.Count];
        List<Position> places = [];
        foreach (IEnumerable<int> cell in Enumerable.Range(0, domain.Count).GroupBy(CellOf))
        {
            foreach (int point in cell)
            {
                placeOf[point] = places.Count;
            }

            places.Add(new(cell.Average(point => north[point]), cell.Average(point => east[point])));
        }

        return new(placeOf, [.. places]);
    }

    /// <summary>Cut at whichever of 0 and 180 degrees leaves the domain narrower.</summary>
    private static float[] NarrowestLongitudes(float[] longitudes)
    {
        static float Width(float[] values) =>
            MathF.Round(values.Max() - values.Where(float.IsFinite).DefaultIfEmpty().Min());
        float[] fromGreenwich = [.. longitudes.Select(value => (value % 360 + 360) % 360)];
        float[] fromDateLine = [.. longitudes.Select(value => (value % 360 + 540) % 360 - 180)];
        return Width(fromDateLine) < Width(fromGreenwich) ? fromDateLine : fromGreenwich;
    }
}

using PPSuite.Formats.Geometries;
using Corner = (double X, double Y);

namespace PPSuite.Engine.Remapping;

/// <summary>
/// The cells of a grid, as rectangles in its own plane. On a grid of angles that plane has the sine of the latitude, so
/// that its areas are those on the globe.
/// </summary>
internal sealed class GridCells
{
    private readonly Geometry _grid;
    private readonly Projection _projection;
    private readonly CellEdges _rows;
    private readonly double[] _rowEdges;
    private readonly CellEdges[] _columnsByRow;
    private readonly int[] _firstPoints;

    private GridCells(Geometry grid, Projection projection, Axis rows, CellEdges[] columnsByRow)
    {
        _grid = grid;
        _projection = projection;
        _rows = new(rows, isLatitude: projection.IsAngular);
        _rowEdges = Array.ConvertAll(_rows.Values, InPlane);
        _columnsByRow = columnsByRow;
        _firstPoints = new int[rows.Count];
        for (int row = 1; row < rows.Count; row++)
        {
            _firstPoints[row] = _firstPoints[row - 1] + columnsByRow[row - 1].Values.Length - 1;
        }
    }

    /// <summary>Null for stations, and for a grid that is known only by its points.</summary>
    public static GridCells? Of(Geometry geometry) =>
        geometry switch
        {
            RectangularGrid { X.Count: > 1, Y.Count: > 1 } grid => new(
                grid,
                grid.Projection,
                grid.Y,
                [.. Enumerable.Repeat(new CellEdges(grid.X, isLatitude: false), grid.Y.Count)]
            ),
            ReducedGrid { Parallels.Count: > 1 } grid when grid.Longitudes.All(row => row.Count > 1) => new(
                grid,
                new LatitudeLongitude(),
                grid.Parallels,
                [.. grid.Longitudes.Select(row => new CellEdges(row, isLatitude: false))]
            ),
            _ => null,
        };

    /// <summary>The outline of a cell, with each side in so many steps.</summary>
    public Position[] OutlineOf(int point, int steps)
    {
        int found = Array.BinarySearch(_firstPoints, point);
        int row = found < 0 ? ~found - 1 : found;
        (double south, double north) = _rows.Of(row);
        (double west, double east) = _columnsByRow[row].Of(point - _firstPoints[row]);
        Corner[] corners = [(west, south), (east, south), (east, north), (west, north), (west, south)];
        var outline = new Position[4 * steps];
        for (int at = 0; at < outline.Length; at++)
        {
            (int side, int step) = Math.DivRem(at, steps);
            double share = (double)step / steps;
            outline[at] = _projection.Inverse(
                double.Lerp(corners[side].X, corners[side + 1].X, share),
                double.Lerp(corners[side].Y, corners[side + 1].Y, share)
            );
        }

        return outline;
    }

    /// <summary>Adds the area that a ring has in each cell to that cell's point. A hole has a sign of -1.</summary>
    /// <returns>The ring's whole area in the plane, and how much of that is on the grid. Both have the sign.</returns>
    public (double Whole, double Covered) AddOverlaps(Position[] ring, int sign, Dictionary<int, double> areas)
    {
        List<Corner> polygon = InPlane(ring);
        double signed = PlanePolygon.SignedArea(polygon);
        if (!double.IsFinite(signed))
        {
            return (0, 0);
        }

        double covered = 0;
        void Add(int point, List<Corner> part)
        {
            double area = sign * Math.Sign(signed) * PlanePolygon.SignedArea(part);
            covered += area;
            areas[point] = areas.GetValueOrDefault(point) + area * (_projection.IsAngular ? 1 : _grid.Area(point));
        }

        PlanePolygon.Slice(polygon, _rowEdges, areOfX: false, (band, strip) => SliceRow(_rows.Turn(band), strip, Add));
        return (sign * Math.Abs(signed), covered);
    }

    private double InPlane(double y) => _projection.IsAngular ? double.SinPi(y / 180) : y;

    /// <summary>Longitudes run on without a jump. A ring that goes round a pole is closed over it.</summary>
    private List<Corner> InPlane(Position[] ring)
    {
        List<Corner> polygon = [];
        foreach (Position position in ring.Append(ring[0]))
        {
            (double x, double y) = _projection.Forward(position);
            bool mayJump = _projection.IsAngular && polygon.Count > 0;
            polygon.Add((mayJump ? x + 360 * Math.Round((polygon[^1].X - x) / 360) : x, InPlane(y)));
        }

        if (polygon[^1].X != polygon[0].X)
        {
            double pole = Math.CopySign(1, polygon.Sum(corner => corner.Y));
            polygon.AddRange((polygon[^1].X, pole), (polygon[0].X, pole));
        }

        return polygon;
    }

    private void SliceRow(int row, List<Corner> strip, Action<int, List<Corner>> take)
    {
        CellEdges columns = _columnsByRow[row];
        double firstTurn = _projection.IsAngular
            ? Math.Ceiling((columns.Values[0] - strip.Max(corner => corner.X)) / 360)
            : 0;
        double lastTurn = _projection.IsAngular
            ? Math.Floor((columns.Values[^1] - strip.Min(corner => corner.X)) / 360)
            : 0;
        for (double turn = firstTurn; turn <= lastTurn; turn++)
        {
            List<Corner> moved = turn == 0 ? strip : strip.ConvertAll(corner => (corner.X + 360 * turn, corner.Y));
            PlanePolygon.Slice(moved, columns.Values, areOfX: true, (column, part) =>
                take(_firstPoints[row] + columns.Turn(column), part)
            );
        }
    }
}

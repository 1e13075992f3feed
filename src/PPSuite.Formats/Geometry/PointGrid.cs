namespace PPSuite.Formats;

/// <summary>A grid that is known only by its points' positions: curvilinear if it has rows, else unstructured.</summary>
internal sealed class PointGrid(double[] latitudes, double[] longitudes, int rows) : Geometry
{
    private readonly Lazy<(double[] Latitudes, int[] Points)> _byLatitude = new(() =>
    {
        int[] points = [.. Enumerable.Range(0, latitudes.Length).Where(point => double.IsFinite(latitudes[point] + longitudes[point]))];
        double[] sorted = [.. points.Select(point => latitudes[point])];
        Array.Sort(sorted, points);
        return (sorted, points);
    });

    public override int Count => latitudes.Length;

    public override int Rows => rows;

    public override string Description => rows > 1 ? $"curvilinear, {Columns} x {rows}, {Corners()}" : $"unstructured, {Text.Count(Count, "point")}";

    private int Columns => Count / rows;

    public override Position this[int point] => new(latitudes[point], longitudes[point]);

    public override Neighbour[] Around(Position position)
    {
        (double Chord, int Point)[] near = Nearest(position, 3);
        if (near.Length == 0)
        {
            return [];
        }

        if (rows > 1 && Columns > 1)
        {
            return InCell(position, near[0].Point);
        }

        double spacing = Nearest(this[near[0].Point], 4)[^1].Chord, total = near.Sum(each => Closeness(each.Chord));
        return near[0].Chord > Math.Max(spacing, 1e-6) ? [] : [.. near.Select(each => new Neighbour(each.Point, Closeness(each.Chord) / total))];
    }

    /// <summary>Taken from the columns, a quarter turn away, because rows may be stored from either end.</summary>
    public override double Bearing(int point)
    {
        (double east, double north) = rows > 1 ? Step(point, point % Columns, Columns, 1) : (1, 0);
        return Math.Atan2(-north, east);
    }

    public override double Area(int point)
    {
        if (rows == 1 || Columns == 1)
        {
            return 1;
        }

        ((double east, double north) across, (double east, double north) down) = (Step(point, point % Columns, Columns, 1), Step(point, point / Columns, rows, Columns));
        return Math.Abs(across.east * down.north - across.north * down.east);
    }

    private static double Closeness(double chord) => 1 / (chord * chord + 1e-20);

    private (double East, double North) Step(int point, int index, int length, int stride)
    {
        (int back, int on) = (index > 0 ? 1 : 0, index < length - 1 ? 1 : 0);
        ((double East, double North) from, (double East, double North) to) = (this[point].OffsetTo(this[point - back * stride]), this[point].OffsetTo(this[point + on * stride]));
        return ((to.East - from.East) / (back + on), (to.North - from.North) / (back + on));
    }

    /// <summary>Finds the fractional row and column from the grid's own steps at the nearest point.</summary>
    private Neighbour[] InCell(Position position, int nearest)
    {
        ((double East, double North) across, (double East, double North) down) = (Step(nearest, nearest % Columns, Columns, 1), Step(nearest, nearest / Columns, rows, Columns));
        (double east, double north) = this[nearest].OffsetTo(position);
        double determinant = across.East * down.North - across.North * down.East;
        double column = nearest % Columns + (east * down.North - north * down.East) / determinant, row = nearest / Columns + (north * across.East - east * across.North) / determinant;
        if (this[nearest].ChordTo(position) > 1 || !(column >= -0.5 && column <= Columns - 0.5 && row >= -0.5 && row <= rows - 0.5))
        {
            return [];
        }

        (int left, int top) = (Math.Clamp((int)column, 0, Columns - 2), Math.Clamp((int)row, 0, rows - 2));
        int first = top * Columns + left;
        return Bilinear(first, first + 1, first + Columns, first + Columns + 1, Math.Clamp(column - left, 0, 1), Math.Clamp(row - top, 0, 1));
    }

    /// <summary>Searches outwards in latitude, until the difference in latitude alone is too large.</summary>
    private (double Chord, int Point)[] Nearest(Position position, int count)
    {
        (double[] sorted, int[] points) = _byLatitude.Value;
        var best = new List<(double Chord, int Point)>();
        int start = Array.BinarySearch(sorted, position.Latitude);
        for (int above = start < 0 ? ~start : start, below = above - 1; below >= 0 || above < sorted.Length;)
        {
            int next = below < 0 || (above < sorted.Length && sorted[above] - position.Latitude < position.Latitude - sorted[below]) ? above++ : below--;
            if (best.Count == count && 2 * Math.Sin(double.DegreesToRadians(Math.Abs(sorted[next] - position.Latitude)) / 2) > best[^1].Chord)
            {
                break;
            }

            double chord = position.ChordTo(this[points[next]]);
            if (best.Count < count || chord < best[^1].Chord)
            {
                best = [.. best.Append((chord, points[next])).Order().Take(count)];
            }
        }

        return [.. best];
    }
}

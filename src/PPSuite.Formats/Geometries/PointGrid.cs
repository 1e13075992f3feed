using PPSuite.Formats.Files;

namespace PPSuite.Formats.Geometries;

/// <summary>
/// A grid that is known only by its points' positions: curvilinear if it has rows, else unstructured.
/// </summary>
internal sealed class PointGrid(double[] latitudes, double[] longitudes, int rows) : Geometry
{
    private readonly Lazy<(double[] Latitudes, int[] Points)> _byLatitude = new(() =>
        SortByLatitude(latitudes, longitudes)
    );

    public override int Count => latitudes.Length;

    public override int Rows => rows;

    public override string Description =>
        rows > 1 ? $"curvilinear, {Columns} x {rows}, {Corners()}" : $"unstructured, {Text.Count(Count, "point")}";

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

        double spacing = Nearest(this[near[0].Point], 4)[^1].Chord;
        double total = near.Sum(each => Closeness(each.Chord));
        return near[0].Chord > Math.Max(spacing, 1e-6)
            ? []
            : [.. near.Select(each => new Neighbour(each.Point, Closeness(each.Chord) / total))];
    }

    /// <summary>Taken from the columns, a quarter turn away, because rows may be stored from either end.</summary>
    public override double Bearing(int point)
    {
        (double east, double north) = rows > 1 ? StepAcross(point) : (1, 0);
        return Math.Atan2(-north, east);
    }

    public override double Area(int point)
    {
        if (rows == 1 || Columns == 1)
        {
            return 1;
        }

        return Math.Abs(Cross(StepAcross(point), StepDown(point)));
    }

    private static double Closeness(double chord) => 1 / (chord * chord + 1e-20);

    private static double Cross((double East, double North) a, (double East, double North) b) =>
        a.East * b.North - a.North * b.East;

    private static (double[] Latitudes, int[] Points) SortByLatitude(double[] latitudes, double[] longitudes)
    {
        int[] points =
        [
            .. Enumerable
                .Range(0, latitudes.Length)
                .Where(point => double.IsFinite(latitudes[point] + longitudes[point])),
        ];
        double[] sorted = [.. points.Select(point => latitudes[point])];
        Array.Sort(sorted, points);
        return (sorted, points);
    }

    private (double East, double North) StepAcross(int point) => Step(point, point % Columns, Columns, 1);

    private (double East, double North) StepDown(int point) => Step(point, point / Columns, rows, Columns);

    /// <summary>A centred difference along a line of the grid, and a one-sided one at its ends.</summary>
    private (double East, double North) Step(int point, int index, int length, int stride)
    {
        int back = index > 0 ? 1 : 0;
        int on = index < length - 1 ? 1 : 0;
        (double East, double North) from = this[point].OffsetTo(this[point - back * stride]);
        (double East, double North) to = this[point].OffsetTo(this[point + on * stride]);
        return ((to.East - from.East) / (back + on), (to.North - from.North) / (back + on));
    }

    /// <summary>Finds the fractional row and column from the grid's own steps at the nearest point.</summary>
    private Neighbour[] InCell(Position position, int nearest)
    {
        (double East, double North) across = StepAcross(nearest);
        (double East, double North) down = StepDown(nearest);
        (double East, double North) offset = this[nearest].OffsetTo(position);
        double column = nearest % Columns + Cross(offset, down) / Cross(across, down);
        double row = nearest / Columns + Cross(across, offset) / Cross(across, down);
        bool isInside = column >= -0.5 && column <= Columns - 0.5 && row >= -0.5 && row <= rows - 0.5;

        // The plane that touches the globe here would also take in the other side of it.
        if (this[nearest].ChordTo(position) > 1 || !isInside)
        {
            return [];
        }

        int left = Math.Clamp((int)column, 0, Columns - 2);
        int top = Math.Clamp((int)row, 0, rows - 2);
        int first = top * Columns + left;
        return Bilinear(
            first,
            first + 1,
            first + Columns,
            first + Columns + 1,
            Math.Clamp(column - left, 0, 1),
            Math.Clamp(row - top, 0, 1)
        );
    }

    /// <summary>Searches outwards in latitude, until the difference in latitude alone is too large.</summary>
    private (double Chord, int Point)[] Nearest(Position position, int count)
    {
        (double[] sorted, int[] points) = _byLatitude.Value;
        var best = new List<(double Chord, int Point)>();
        int start = Array.BinarySearch(sorted, position.Latitude);
        int above = start < 0 ? ~start : start;
        int below = above - 1;
        while (below >= 0 || above < sorted.Length)
        {
            bool isAboveNearer =
                below < 0
                || (above < sorted.Length && sorted[above] - position.Latitude < position.Latitude - sorted[below]);
            int next = isAboveNearer ? above++ : below--;
            double leastChord = 2 * Math.Sin(double.DegreesToRadians(Math.Abs(sorted[next] - position.Latitude)) / 2);
            if (best.Count == count && leastChord > best[^1].Chord)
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

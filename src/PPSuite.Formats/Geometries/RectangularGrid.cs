namespace PPSuite.Formats.Geometries;

/// <summary>Rows and columns that are straight in some projection.</summary>
internal sealed class RectangularGrid(Projection projection, Axis x, Axis y) : Geometry
{
    public Projection Projection => projection;

    public Axis X => x;

    public Axis Y => y;

    public override int Count => x.Count * y.Count;

    public override int Rows => y.Count;

    public override bool WrapsInLongitude => x.Wraps;

    public override string Description => $"{projection.Name}, {x.Count} x {y.Count}, {Corners()}";

    public override Position this[int point] =>
        projection.Inverse(x.Values[point % x.Count], y.Values[point / x.Count]);

    /// <summary>Where it is set, each point's index in its file, whose coordinates were out of order.</summary>
    public int[]? StoredOrder { get; init; }

    /// <summary>
    /// The same grid with its points in another order, or null where that order does not keep its rows and columns.
    /// </summary>
    public RectangularGrid? InOrder(int[] order)
    {
        int[] columns = [.. order.Take(x.Count).Select(point => point % x.Count)];
        int[] rows = [.. Enumerable.Range(0, y.Count).Select(row => order[row * x.Count] / x.Count)];
        bool keepsLines = order
            .Index()
            .All(each => each.Item == rows[each.Index / x.Count] * x.Count + columns[each.Index % x.Count]);
        var across = new Axis([.. columns.Select(column => x.Values[column])], projection.IsAngular);
        var down = new Axis([.. rows.Select(row => y.Values[row])], isLongitude: false);
        return keepsLines && across.IsMonotonic && down.IsMonotonic ? new(projection, across, down) : null;
    }

    public override Neighbour[] Around(Position position)
    {
        (double east, double north) = projection.Forward(position);

        // A global Gaussian grid's last row is a little more than half a step from the pole.
        bool isGlobal = x.Wraps && y.Count * Math.Abs(y.Step) > 170;
        if (
            x.Locate(east) is not var (left, right, across)
            || y.Locate(north, isGlobal ? 1 : 0.5) is not var (top, bottom, down)
        )
        {
            return [];
        }

        int upper = top * x.Count;
        int lower = bottom * x.Count;
        return Bilinear(upper + left, upper + right, lower + left, lower + right, across, down);
    }

    public override double Bearing(int point)
    {
        if (projection is LatitudeLongitude)
        {
            return 0;
        }

        double nudge = projection.IsAngular ? 1e-4 : 10;
        Position alongY = projection.Inverse(x.Values[point % x.Count], y.Values[point / x.Count] + nudge);
        (double east, double north) = this[point].OffsetTo(alongY);
        return Math.Atan2(east, north);
    }

    public override double Area(int point)
    {
        double east = x.Values[point % x.Count];
        double north = y.Values[point / x.Count];
        if (projection.IsAngular)
        {
            double half = Math.Max(Math.Abs(y.Step) / 2, 1e-6);
            return Math.Sin(double.DegreesToRadians(Math.Min(north + half, 90)))
                - Math.Sin(double.DegreesToRadians(Math.Max(north - half, -90)));
        }

        Position here = this[point];
        return here.ChordTo(projection.Inverse(east + 100, north))
            * here.ChordTo(projection.Inverse(east, north + 100));
    }
}

namespace PPSuite.Formats.Geometries;

/// <summary>A point near a position, and its share in a bilinear value there.</summary>
internal readonly record struct Neighbour(int Point, double Weight);

/// <summary>Where the points of a field are. Grids run row by row from the file's first point.</summary>
internal abstract class Geometry
{
    public abstract int Count { get; }

    public virtual int Rows => 1;

    public virtual bool WrapsInLongitude => false;

    public abstract string Description { get; }

    /// <summary>The definition in the GRIB file that it came from, which products keep.</summary>
    public GribGrid? Grib { get; set; }

    public abstract Position this[int point] { get; }

    /// <summary>The points around a position; none where it is more than half a cell outside.</summary>
    public abstract Neighbour[] Around(Position position);

    /// <summary>The direction of the grid's y axis, in radians clockwise from north.</summary>
    public virtual double Bearing(int point) => 0;

    /// <summary>In any unit.</summary>
    public virtual double Area(int point) => 1;

    /// <summary>
    /// True where both have the same points in the same order, to within what file formats round away.
    /// </summary>
    public virtual bool Matches(Geometry other) =>
        ReferenceEquals(this, other)
        || (
            other is not (StationSet or UnknownGrid)
            && (Count, Rows) == (other.Count, other.Rows)
            && HasPoints(point => other[point])
        );

    /// <summary>
    /// For each of another grid's points, its index in this one. Null unless both have the same points, in any order.
    /// </summary>
    public int[]? OrderOf(Geometry other)
    {
        if (Count != other.Count || this is StationSet or UnknownGrid || other is StationSet or UnknownGrid)
        {
            return null;
        }

        var order = new int[Count];
        var isTaken = new bool[Count];
        for (int point = 0; point < order.Length; point++)
        {
            Position position = other[point];
            Neighbour[] near = double.IsNaN(position.Latitude) ? [] : Around(position);
            if (near.Length == 0)
            {
                return null;
            }

            int nearest = near.MaxBy(each => each.Weight).Point;
            if (isTaken[nearest] || !IsSamePlace(this[nearest], position))
            {
                return null;
            }

            order[point] = nearest;
            isTaken[nearest] = true;
        }

        return order;
    }

    /// <summary>Judged on a sample. A point whose position is unknown passes.</summary>
    public bool HasPoints(Func<int, Position> positions)
    {
        const int Sampled = 1000;

        IEnumerable<int> sample = Enumerable
            .Range(0, Sampled)
            .Select(i => (int)((Count - 1L) * i / (Sampled - 1)))
            .Distinct();
        return sample.All(point => IsSamePlace(this[point], positions(point)));
    }

    private static bool IsSamePlace(Position one, Position other)
    {
        const double ToleranceMetres = 150;
        return !(one.ChordTo(other) > ToleranceMetres / Earth.MeanRadius);
    }

    protected static Neighbour[] Bilinear(int first, int right, int below, int opposite, double across, double down) =>
        [
            new(first, (1 - across) * (1 - down)),
            new(right, across * (1 - down)),
            new(below, (1 - across) * down),
            new(opposite, across * down),
        ];

    protected string Corners() =>
        $"from {this[0].Latitude:0.###}, {this[0].Longitude:0.###} to {this[Count - 1].Latitude:0.###}, "
        + $"{this[Count - 1].Longitude:0.###}";
}

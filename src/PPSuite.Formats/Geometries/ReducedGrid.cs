using PPSuite.Formats.Files;

namespace PPSuite.Formats.Geometries;

/// <summary>Parallels that each have their own number of points, as on a reduced Gaussian grid.</summary>
internal sealed class ReducedGrid : Geometry
{
    private readonly int[] _starts;
    private readonly Axis _parallels;
    private readonly Axis[] _rows;

    public ReducedGrid(double[] latitudes, double[] longitudes)
    {
        _starts =
        [
            .. Enumerable.Range(0, latitudes.Length).Where(i => i == 0 || latitudes[i] != latitudes[i - 1]),
            latitudes.Length,
        ];
        _parallels = new([.. _starts[..^1].Select(start => latitudes[start])], isLongitude: false);
        _rows = [.. _starts.Zip(_starts.Skip(1), (start, end) => new Axis(longitudes[start..end], isLongitude: true))];
    }

    public Axis Parallels => _parallels;

    /// <summary>The longitudes along each parallel.</summary>
    public IReadOnlyList<Axis> Longitudes => _rows;

    public override int Count => _starts[^1];

    public override string Description =>
        $"reduced, {Text.Count(Count, "point")} on {_rows.Length} parallels, {Corners()}";

    public override Position this[int point]
    {
        get
        {
            int row = RowOf(point);
            return new(_parallels.Values[row], _rows[row].Values[point - _starts[row]]);
        }
    }

    public override Neighbour[] Around(Position position)
    {
        if (
            _parallels.Locate(position.Latitude, _rows[0].Wraps ? 1 : 0.5) is not var (top, bottom, down)
            || _rows[top].Locate(position.Longitude, 1) is not { } upper
            || _rows[bottom].Locate(position.Longitude, 1) is not { } lower
        )
        {
            return [];
        }

        return
        [
            new(_starts[top] + upper.Before, (1 - upper.Share) * (1 - down)),
            new(_starts[top] + upper.After, upper.Share * (1 - down)),
            new(_starts[bottom] + lower.Before, (1 - lower.Share) * down),
            new(_starts[bottom] + lower.After, lower.Share * down),
        ];
    }

    public override double Area(int point) =>
        Math.Cos(double.DegreesToRadians(this[point].Latitude)) * Math.Max(Math.Abs(_rows[RowOf(point)].Step), 1e-6);

    private int RowOf(int point)
    {
        int found = Array.BinarySearch(_starts, point);
        return found >= 0 ? found : ~found - 1;
    }
}

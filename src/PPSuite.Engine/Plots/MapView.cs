using System.Globalization;
using System.Text;
using PPSuite.Engine.Support;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Plots;

/// <summary>
/// From positions to a panel's pixels: in a grid's own projection, or else by latitude and longitude.
/// </summary>
internal sealed class MapView
{
    public const double Left = 8;
    public const double Top = 26;
    public const double Width = Panel.Width - 2 * Left;

    private const double MostHeight = 480;
    private const double LeastSpanInDegrees = 1;

    private readonly Projection _projection;
    private readonly double _west;
    private readonly double _north;
    private readonly double _across;
    private readonly double _down;

    public MapView(Geometry geometry)
    {
        _projection = (geometry as RectangularGrid)?.Projection ?? new LatitudeLongitude();
        (double[] x, double[] y) = geometry is RectangularGrid grid
            ? (Edges(grid.X), Edges(grid.Y))
            : Surrounding(geometry);
        double squeeze = _projection.IsAngular ? Math.Max(double.CosPi((y[0] + y[1]) / 360), 0.3) : 1;
        Height = Math.Min(Width * (y[1] - y[0]) / ((x[1] - x[0]) * squeeze), MostHeight);
        _down = (y[1] - y[0]) / Height;
        _across = _down / squeeze;
        _north = y[1];
        _west = (x[0] + x[1] - _across * Width) / 2;
    }

    public double Height { get; }

    /// <summary>From the map's top left corner.</summary>
    public (double X, double Y) PixelOf(Position position)
    {
        (double x, double y) = _projection.Forward(position);
        double middle = _west + _across * Width / 2;
        x = _projection.IsAngular ? middle + Math.IEEERemainder(x - middle, 360) : x;
        return ((x - _west) / _across, (_north - y) / _down);
    }

    public Position PositionAt(double x, double y) => _projection.Inverse(_west + x * _across, _north - y * _down);

    /// <summary>Lines as an SVG path. They break where they leave the map, or go round the back of it.</summary>
    public string PathOf(IEnumerable<Position[]> lines)
    {
        const double Margin = 40;
        var path = new StringBuilder();
        foreach (Position[] line in lines)
        {
            (double X, double Y)? last = null;
            foreach ((double x, double y) in line.Select(PixelOf))
            {
                if (!(x > -Margin && x < Width + Margin && y > -Margin && y < Height + Margin))
                {
                    last = null;
                    continue;
                }

                double step = last is { } before ? double.Hypot(x - before.X, y - before.Y) : double.MaxValue;
                if (step >= 0.7)
                {
                    path.Append(CultureInfo.InvariantCulture, $"{(step > Width / 2 ? 'M' : 'L')}{x:0.#} {y:0.#}");
                    last = (x, y);
                }
            }
        }

        return path.ToString();
    }

    private static double[] Edges(Axis axis) =>
        [axis.Values.Min() - Math.Abs(axis.Step) / 2, axis.Values.Max() + Math.Abs(axis.Step) / 2];

    private static (double[] X, double[] Y) Surrounding(Geometry geometry)
    {
        Position[] known =
        [
            .. Enumerable
                .Range(0, geometry.Count)
                .Select(point => geometry[point])
                .Where(at => !double.IsNaN(at.Latitude + at.Longitude)),
        ];
        if (known.Length == 0)
        {
            throw new InputException(
                "The product does not say where its points are, so there can be no map. Make it with --stations."
            );
        }

        double mean = Directions.Mean([.. known.Select(at => (float)at.Longitude)]);
        double middle = double.IsNaN(mean) ? 0 : mean;
        static double[] Padded(IEnumerable<double> values)
        {
            double margin = 0.06 * (values.Max() - values.Min()) + LeastSpanInDegrees / 2;
            return [values.Min() - margin, values.Max() + margin];
        }

        double[] y = Padded(known.Select(at => at.Latitude));
        double[] x = Padded(known.Select(at => middle + Directions.Turn(middle, at.Longitude)));

        // Stations along one parallel still get a map of some height.
        double more = Math.Max((x[1] - x[0]) / 4 - (y[1] - y[0]), 0) / 2;
        return (x, [y[0] - more, y[1] + more]);
    }
}

using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Geometries;
using static PPSuite.Engine.Reports.ChartParts;

namespace PPSuite.Engine.Reports;

/// <summary><c>Style</c> picks the colour and the marker, and is -1 for the reference.</summary>
internal sealed record Curve(string Name, int Style, IEnumerable<(double X, double Y)> Points);

/// <summary>The kinds of chart. One with nothing to show is <see cref="Html.None"/>.</summary>
internal static class Charts
{
    private const int MostMarkedPoints = 60;
    private const double MapWidthOverHeight = 1.4;

    // Markers tell curves apart in print.
    private static readonly (MarkerType Type, string Sign)[] Markers =
    [
        (MarkerType.Circle, "●"),
        (MarkerType.Square, "■"),
        (MarkerType.Triangle, "▲"),
        (MarkerType.Diamond, "◆"),
    ];
    private static readonly OxyColor OuterBand = OxyColor.Parse("#CFE5F5");
    private static readonly OxyColor InnerBand = OxyColor.Parse("#8DC1E6");

    /// <summary>
    /// <paramref name="ideal"/> is drawn as a thin line. With <paramref name="isOverTime"/>, X is from
    /// <see cref="Time"/>.
    /// </summary>
    public static Html Lines(
        string across,
        string up,
        IEnumerable<Curve> curves,
        (double, double)[]? ideal = null,
        bool fromZero = true,
        bool isOverTime = false
    )
    {
        Curve[] drawn = [.. curves.Select(WithoutGaps).Where(curve => curve.Points.Any())];
        if (drawn.Length == 0)
        {
            return Html.None;
        }

        PlotModel plot = Frame(across, up, isOverTime);
        plot.Axes[1].Minimum = fromZero ? 0 : double.NaN;
        plot.Series.Add(Line(ideal ?? [], OxyColors.Black, MarkerType.None, LineStyle.Dot, 1));

        // The first curve is drawn last, and so on top.
        foreach (Curve curve in drawn.Reverse())
        {
            MarkerType marker = curve.Points.Count() > MostMarkedPoints ? MarkerType.None : MarkerOf(curve.Style).Type;
            plot.Series.Add(Line(curve.Points, ColourOf(curve.Style), marker, LineStyle.Solid, 2));
        }

        return Render(
            plot,
            up,
            drawn.Select(curve => new LegendEntry(MarkerOf(curve.Style).Sign, ColourOf(curve.Style), curve.Name))
        );
    }

    public static double Time(DateTime time) => DateTimeAxis.ToDouble(time);

    /// <summary>
    /// Bars from <paramref name="first"/> on, each <paramref name="step"/> wide, with a line at the height of a flat
    /// histogram.
    /// </summary>
    public static Html Histogram(string across, double[] shares, double first, double step, int style)
    {
        if (shares.Length == 0)
        {
            return Html.None;
        }

        double flat = 100.0 / shares.Length;
        PlotModel plot = Frame(across, "Share of cases [%]");
        plot.Axes[0].MinimumMajorStep = step;
        plot.Axes[1].Minimum = 0;
        plot.Axes[1].Maximum = Math.Max(110 * shares.Max(), 2 * flat);

        var bars = new RectangleBarSeries
        {
            FillColor = ColourOf(style),
            StrokeColor = OxyColors.White,
            StrokeThickness = 1,
        };
        foreach ((int index, double share) in shares.Index())
        {
            bars.Items.Add(new(first + index * step, 0, first + (index + 1) * step, 100 * share));
        }

        plot.Series.Add(bars);
        plot.Series.Add(
            Line(
                [(first, flat), (first + shares.Length * step, flat)],
                OxyColors.Black,
                MarkerType.None,
                LineStyle.Dot,
                1.5
            )
        );
        return Render(plot, across, []);
    }

    public static Html Bars(string across, (string Name, double Value)[] bars)
    {
        (string Name, double Value)[] upwards = [.. bars.Reverse()];
        var names = new CategoryAxis
        {
            Position = AxisPosition.Left,
            ItemsSource = upwards.Select(bar => Plain(bar.Name)).ToArray(),
        };
        var plot = new PlotModel { Axes = { Styled(new LinearAxis(), AxisPosition.Bottom, across), names } };
        plot.Series.Add(
            new BarSeries { FillColor = Blue, ItemsSource = upwards.Select(bar => new BarItem(bar.Value)).ToArray() }
        );
        int roomForNames = Math.Min(20 + 8 * bars.Max(bar => bar.Name.Length), 220);
        plot.PlotMargins = new(roomForNames, 4, 8, 48);
        return Render(plot, across, [], height: 80 + 24 * bars.Length);
    }

    /// <summary>Values that diverge have blue above zero and orange below.</summary>
    public static Html Map(string title, IEnumerable<(Position At, double Value)> values, bool diverges, bool isGrid)
    {
        (Position At, double Value)[] known =
        [
            .. values.Where(each => double.IsFinite(each.At.Latitude + each.At.Longitude + each.Value)),
        ];
        if (known.Length < 2)
        {
            return Html.None;
        }

        var dots = new ScatterSeries
        {
            MarkerType = isGrid ? MarkerType.Square : MarkerType.Circle,
            MarkerStroke = Grey,
            MarkerStrokeThickness = isGrid ? 0 : 0.5,
            MarkerSize = Math.Clamp((isGrid ? 135 : 55) / Math.Sqrt(known.Length), 2, 7),
        };
        dots.Points.AddRange(
            known.Select(each => new ScatterPoint(each.At.Longitude, each.At.Latitude, value: each.Value))
        );
        PlotModel plot = MapFrame([.. known.Select(each => each.At)]);
        plot.Axes.Add(ColourScale(title, [.. known.Select(each => each.Value)], diverges));
        plot.Series.Add(dots);
        return Render(plot, title, []);
    }

    /// <summary><paramref name="values"/> are on (row, column), and both run over <paramref name="labels"/>.</summary>
    public static Html Matrix(string across, string up, string title, double[] labels, double[][] values)
    {
        double[] edges =
        [
            1.5 * labels[0] - labels[1] / 2,
            .. labels.Zip(labels.Skip(1), (before, after) => (before + after) / 2),
            1.5 * labels[^1] - labels[^2] / 2,
        ];
        var cells = new RectangleSeries();
        for (int row = 0; row < labels.Length; row++)
        {
            for (int column = 0; column < labels.Length; column++)
            {
                cells.Items.Add(new(edges[column], edges[column + 1], edges[row], edges[row + 1], values[row][column]));
            }
        }

        PlotModel plot = Frame(across, up);
        plot.Axes.Add(ColourScale(title, [.. values.SelectMany(row => row)], diverges: true));
        plot.Series.Add(cells);
        return Render(plot, title, [], height: 380);
    }

    public static Html Fan(IReadOnlyList<FanPoint> points, Quantity quantity, string otherName)
    {
        FanPoint[] known = [.. points.Where(point => !float.IsNaN(point.Median))];
        if (known.Length == 0)
        {
            return Html.None;
        }

        (double X, double Y)[] other = OverTime(known, point => point.Other);
        (double X, double Y)[] observed = OverTime(known, point => point.Observed);
        MarkerType medianMarker = known.Length == 1 ? MarkerType.Square : MarkerType.None;

        PlotModel plot = Frame("Valid time [UTC]", $"{quantity.Name} [{quantity.Units}]", isOverTime: true);
        plot.Series.Add(Band(known, level: 0, OuterBand));
        plot.Series.Add(Band(known, level: 1, InnerBand));
        plot.Series.Add(Line(other, Grey, MarkerType.None, LineStyle.Dash, 1.5));
        plot.Series.Add(Line(OverTime(known, point => point.Median), Blue, medianMarker, LineStyle.Solid, 2));
        plot.Series.Add(Line(observed, Vermilion, MarkerType.Circle, LineStyle.None, 0));

        List<LegendEntry> legend =
        [
            new("━", Blue, "median"),
            new("█", InnerBand, "25 to 75%"),
            new("█", OuterBand, "5 to 95%"),
        ];
        if (observed.Length > 0)
        {
            legend.Add(new("●", Vermilion, "observed"));
        }

        if (other.Length > 0)
        {
            legend.Add(new("╍", Grey, $"{otherName} median"));
        }

        return Render(plot, "Fan chart", legend);
    }

    private static Curve WithoutGaps(Curve curve) =>
        curve with
        {
            Points = [.. curve.Points.Where(point => double.IsFinite(point.X + point.Y))],
        };

    private static (MarkerType Type, string Sign) MarkerOf(int style) =>
        style < 0 ? Markers[^1] : Markers[style % Markers.Length];

    /// <summary>Padded to the frame's shape, so that a kilometre is about as long across as up.</summary>
    private static PlotModel MapFrame(Position[] places)
    {
        double south = places.Min(place => place.Latitude);
        double north = places.Max(place => place.Latitude);
        double west = places.Min(place => place.Longitude);
        double east = places.Max(place => place.Longitude);
        double stretch = MapWidthOverHeight / Math.Max(double.CosPi((south + north) / 360), 0.3);
        double halfHeight = 0.56 * Math.Max(Math.Max(north - south, (east - west) / stretch), 0.01);

        PlotModel plot = Frame("Longitude [degrees east]", "Latitude [degrees north]");
        plot.Axes[0].Minimum = (west + east) / 2 - halfHeight * stretch;
        plot.Axes[0].Maximum = (west + east) / 2 + halfHeight * stretch;
        plot.Axes[1].Minimum = Math.Max((south + north) / 2 - halfHeight, -95);
        plot.Axes[1].Maximum = Math.Min((south + north) / 2 + halfHeight, 95);
        return plot;
    }

    private static (double X, double Y)[] OverTime(FanPoint[] points, Func<FanPoint, float> value) =>
        [
            .. points
                .Where(point => !float.IsNaN(value(point)))
                .Select(point => (Time(point.Cycle + point.Lead), (double)value(point))),
        ];

    /// <summary>Between a quantile and its mirror image.</summary>
    private static AreaSeries Band(FanPoint[] points, int level, OxyColor fill)
    {
        IEnumerable<DataPoint> Edge(Index quantile) =>
            OverTime(points, point => point.Quantiles[quantile]).Select(each => new DataPoint(each.X, each.Y));
        var band = new AreaSeries
        {
            Fill = fill,
            Color = fill,
            Color2 = fill,
            StrokeThickness = 0,
        };
        band.Points.AddRange(Edge(level));
        band.Points2.AddRange(Edge(^(level + 1)));
        return band;
    }
}

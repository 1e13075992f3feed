using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace PPSuite.Engine;

/// <summary><c>Style</c> picks the colour and the marker, and is -1 for the reference.</summary>
internal sealed record Curve(string Name, int Style, IEnumerable<(double X, double Y)> Points);

/// <summary>Charts as inline SVG. The colours are Okabe and Ito's, and markers tell curves apart in print.</summary>
internal static partial class Charts
{
    private const double Width = 480, Height = 300;
    private static readonly OxyColor[] Colours = [.. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000".Split(' ').Select(OxyColor.Parse)];
    private static readonly (MarkerType Type, string Sign)[] Markers = [(MarkerType.Circle, "●"), (MarkerType.Square, "■"), (MarkerType.Triangle, "▲"), (MarkerType.Diamond, "◆")];
    private static readonly OxyColor Grey = OxyColor.Parse("#777777");

    /// <summary><paramref name="ideal"/> is drawn as a thin line. With <paramref name="isOverTime"/>, X is from <see cref="Time"/>.</summary>
    public static Html Lines(string across, string up, IEnumerable<Curve> curves, (double, double)[]? ideal = null, bool fromZero = true, bool isOverTime = false)
    {
        Curve[] drawn = [.. curves.Select(curve => curve with { Points = [.. curve.Points.Where(point => double.IsFinite(point.X + point.Y))] }).Where(curve => curve.Points.Any())];
        PlotModel plot = Frame(across, up, isOverTime);
        plot.Axes[1].Minimum = fromZero ? 0 : double.NaN;
        plot.Series.Add(Line(ideal ?? [], OxyColors.Black, MarkerType.None, LineStyle.Dot, 1));
        foreach (Curve curve in drawn.Reverse())
        {
            plot.Series.Add(Line(curve.Points, ColourOf(curve.Style), curve.Points.Count() > 60 ? MarkerType.None : MarkerOf(curve.Style).Type, LineStyle.Solid, 2));
        }

        return drawn.Length == 0 ? Html.None : Render(plot, up, [.. drawn.Select(curve => (MarkerOf(curve.Style).Sign, ColourOf(curve.Style), curve.Name))]);
    }

    public static double Time(DateTime time) => DateTimeAxis.ToDouble(time);

    /// <summary>Bars from <paramref name="first"/> on, each <paramref name="step"/> wide, with a line at the height of a flat histogram.</summary>
    public static Html Histogram(string across, double[] shares, double first, double step, int style)
    {
        PlotModel plot = Frame(across, "Share of cases [%]");
        (plot.Axes[1].Minimum, plot.Axes[1].Maximum, plot.Axes[0].MinimumMajorStep) = (0, Math.Max(110 * shares.DefaultIfEmpty().Max(), 200.0 / Math.Max(shares.Length, 1)), step);
        var bars = new RectangleBarSeries { FillColor = ColourOf(style), StrokeColor = OxyColors.White, StrokeThickness = 1 };
        shares.Index().ToList().ForEach(bar => bars.Items.Add(new(first + bar.Index * step, 0, first + (bar.Index + 1) * step, 100 * bar.Item)));
        plot.Series.Add(bars);
        plot.Series.Add(Line([(first, 100.0 / shares.Length), (first + shares.Length * step, 100.0 / shares.Length)], OxyColors.Black, MarkerType.None, LineStyle.Dot, 1.5));
        return shares.Length == 0 ? Html.None : Render(plot, across, []);
    }

    public static Html Bars(string across, (string Name, double Value)[] bars)
    {
        var plot = new PlotModel { Axes = { Axis(new LinearAxis(), AxisPosition.Bottom, across), new CategoryAxis { Position = AxisPosition.Left, ItemsSource = bars.Reverse().Select(bar => Plain(bar.Name)).ToArray() } } };
        plot.Series.Add(new BarSeries { FillColor = Colours[0], ItemsSource = bars.Reverse().Select(bar => new BarItem(bar.Value)).ToArray() });
        plot.PlotMargins = new(Math.Min(20 + 8 * bars.Max(bar => bar.Name.Length), 220), 4, 8, 48);
        return Render(plot, across, [], 80 + 24 * bars.Length);
    }

    /// <summary>Values that diverge have blue above zero and orange below.</summary>
    public static Html Map(string title, IEnumerable<(Position At, double Value)> values, bool diverges, bool isGrid)
    {
        (Position At, double Value)[] known = [.. values.Where(each => double.IsFinite(each.At.Latitude + each.At.Longitude + each.Value))];
        if (known.Length < 2)
        {
            return Html.None;
        }

        // Padded to the frame's shape, so that a kilometre is about as long across as up.
        (double south, double north, double west, double east) = (known.Min(each => each.At.Latitude), known.Max(each => each.At.Latitude), known.Min(each => each.At.Longitude), known.Max(each => each.At.Longitude));
        double stretch = 1.4 / Math.Max(double.CosPi((south + north) / 360), 0.3), half = 0.56 * Math.Max(Math.Max(north - south, (east - west) / stretch), 0.01);
        PlotModel plot = Frame("Longitude [degrees east]", "Latitude [degrees north]");
        (plot.Axes[0].Minimum, plot.Axes[0].Maximum, plot.Axes[1].Minimum, plot.Axes[1].Maximum) = ((west + east) / 2 - half * stretch, (west + east) / 2 + half * stretch, Math.Max((south + north) / 2 - half, -95), Math.Min((south + north) / 2 + half, 95));
        var dots = new ScatterSeries { MarkerType = isGrid ? MarkerType.Square : MarkerType.Circle, MarkerStroke = Grey, MarkerStrokeThickness = isGrid ? 0 : 0.5, MarkerSize = Math.Clamp((isGrid ? 135 : 55) / Math.Sqrt(known.Length), 2, 7) };
        dots.Points.AddRange(known.Select(each => new ScatterPoint(each.At.Longitude, each.At.Latitude, value: each.Value)));
        plot.Axes.Add(Scale(title, [.. known.Select(each => each.Value)], diverges));
        plot.Series.Add(dots);
        return Render(plot, title, []);
    }

    /// <summary><paramref name="values"/> are on (row, column), and both run over <paramref name="labels"/>.</summary>
    public static Html Matrix(string across, string up, string title, double[] labels, double[][] values)
    {
        (PlotModel plot, var cells) = (Frame(across, up), new RectangleSeries());
        double Edge(int i) => i == 0 ? 1.5 * labels[0] - labels[1] / 2 : i == labels.Length ? 1.5 * labels[^1] - labels[^2] / 2 : (labels[i - 1] + labels[i]) / 2;
        cells.Items.AddRange(values.SelectMany((row, y) => row.Select((value, x) => new RectangleItem(Edge(x), Edge(x + 1), Edge(y), Edge(y + 1), value))));
        plot.Axes.Add(Scale(title, [.. values.SelectMany(row => row)], diverges: true));
        plot.Series.Add(cells);
        return Render(plot, title, [], 380);
    }

    public static Html Fan(IReadOnlyList<FanPoint> points, Quantity quantity, string otherName)
    {
        (FanPoint[] known, PlotModel plot) = ([.. points.Where(point => !float.IsNaN(point.Quantiles[2]))], Frame("Valid time [UTC]", Plain($"{quantity.Name} [{quantity.Units}]"), isOverTime: true));
        IEnumerable<(double X, double Y)> Along(Func<FanPoint, float> value) => known.Select(point => (Time(point.Cycle + point.Lead), (double)value(point))).Where(each => !double.IsNaN(each.Item2));
        (OxyColor outer, OxyColor inner) = (OxyColor.Parse("#CFE5F5"), OxyColor.Parse("#8DC1E6"));
        foreach ((int level, OxyColor fill) in new[] { (0, outer), (1, inner) })
        {
            var band = new AreaSeries { Fill = fill, Color = fill, Color2 = fill, StrokeThickness = 0 };
            band.Points.AddRange(Along(point => point.Quantiles[level]).Select(each => new DataPoint(each.X, each.Y)));
            band.Points2.AddRange(Along(point => point.Quantiles[^(level + 1)]).Select(each => new DataPoint(each.X, each.Y)));
            plot.Series.Add(band);
        }

        plot.Series.Add(Line(Along(point => point.Other), Grey, MarkerType.None, LineStyle.Dash, 1.5));
        plot.Series.Add(Line(Along(point => point.Quantiles[2]), Colours[0], known.Length == 1 ? MarkerType.Square : MarkerType.None, LineStyle.Solid, 2));
        plot.Series.Add(Line(Along(point => point.Observed), Colours[1], MarkerType.Circle, LineStyle.None, 0));
        return known.Length == 0 ? Html.None : Render(plot, "Fan chart", [("━", Colours[0], "median"), ("█", inner, "25 to 75%"), ("█", outer, "5 to 95%"),
            .. Along(point => point.Observed).Take(1).Select(_ => ("●", Colours[1], "observed")), .. Along(point => point.Other).Take(1).Select(_ => ("╍", Grey, $"{otherName} median"))]);
    }

    /// <summary>OxyPlot reads braces as mathematics, and XML has no control characters.</summary>
    private static string Plain(string text) => Text.Printable(text).Replace('{', '(').Replace('}', ')');

    private static OxyColor ColourOf(int style) => style < 0 ? Grey : Colours[style % Colours.Length];

    private static (MarkerType Type, string Sign) MarkerOf(int style) => style < 0 ? (MarkerType.Diamond, "◆") : Markers[style % Markers.Length];

    private static LineSeries Line(IEnumerable<(double X, double Y)> points, OxyColor colour, MarkerType marker, LineStyle style, double thickness)
    {
        var line = new LineSeries { Color = colour, MarkerFill = colour, MarkerType = marker, MarkerSize = 3, LineStyle = style, StrokeThickness = thickness };
        line.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y)));
        return line;
    }

    private static LinearColorAxis Scale(string title, double[] values, bool diverges)
    {
        double reach = Math.Max(values.Select(Math.Abs).Order().ElementAt((int)(0.97 * (values.Length - 1) + 0.5)), 1e-6);
        OxyPalette palette = diverges ? OxyPalette.Interpolate(40, OxyColor.Parse("#B34700"), OxyColor.Parse("#F2F2F2"), OxyColor.Parse("#005A8D")) : OxyPalettes.Viridis(40);
        return new() { Position = AxisPosition.Right, Title = Plain(title), Palette = palette, Minimum = diverges ? -reach : double.NaN, Maximum = diverges ? reach : double.NaN, LowColor = palette.Colors[0], HighColor = palette.Colors[^1], MinorTickSize = 0, MajorTickSize = 12, IntervalLength = 40 };
    }

    private static OxyPlot.Axes.Axis Axis(OxyPlot.Axes.Axis axis, AxisPosition position, string title)
    {
        (axis.Position, axis.Title, axis.MajorGridlineStyle, axis.MajorGridlineColor) = (position, Plain(title), LineStyle.Solid, OxyColor.Parse("#ECECEC"));
        (axis.MinimumPadding, axis.MaximumPadding, axis.AxisTitleDistance, axis.MinorTickSize, axis.IntervalLength) = (0.03, 0.04, 10, 0, position == AxisPosition.Left ? 40 : axis is DateTimeAxis ? 90 : 55);
        return axis;
    }

    private static PlotModel Frame(string across, string up, bool isOverTime = false) => new()
    {
        Axes =
        {
            Axis(isOverTime ? new DateTimeAxis { LabelFormatter = value => DateTimeAxis.ToDateTime(value, TimeSpan.FromMinutes(1)) is var time && time.TimeOfDay == default ? $"{time:d MMM}" : $"{time:d MMM HH:mm}" } : new LinearAxis(), AxisPosition.Bottom, across),
            Axis(new LinearAxis(), AxisPosition.Left, up),
        },
    };

    private static Html Render(PlotModel plot, string label, (string Sign, OxyColor Colour, string Name)[] legend, double height = Height)
    {
        (plot.DefaultFont, plot.DefaultFontSize, plot.PlotAreaBorderColor, plot.Padding) = ("Helvetica, Arial, sans-serif", 13, Grey, new(10, 8, 16, 8));
        // The library measures text in a narrower font than browsers may draw it in, so the margins are fixed.
        plot.PlotMargins = double.IsNaN(plot.PlotMargins.Left) ? new(66, 4, plot.Axes.Count > 2 ? 78 : 12, 48) : plot.PlotMargins;
        plot.Axes.Where(axis => axis.IsVertical()).ToList().ForEach(axis => axis.AxisTitleDistance = axis is LinearColorAxis ? 26 : 24);
        string svg = SvgExporter.ExportToString(plot, Width, height, isDocument: false);
        svg = plot.GetLastPlotException() is { } error ? throw error : svg;

        // The library numbers clip paths from 1 in every chart, and a page needs them unique.
        svg = ClipName().Replace(svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..], $"$1c{ModelFile.Hash(System.Text.Encoding.UTF8.GetBytes(svg))[..8]}");
        return Html.Of($"""<div class="legend">{legend.Select(each => Html.Of($"<span><b style=\"color:#{each.Colour.ToString()[3..]}\">{each.Sign}</b> {each.Name}</span>"))}</div><svg role="img" aria-label="{label}" viewBox="0 0 {Width} {height}">{new Html(svg)}""");
    }

    [GeneratedRegex("(id=\"|url\\(#)clipPath")]
    private static partial Regex ClipName();
}

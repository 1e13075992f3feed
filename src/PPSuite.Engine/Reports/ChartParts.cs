using System.Text;
using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;
using Axis = OxyPlot.Axes.Axis;

namespace PPSuite.Engine.Reports;

/// <summary>One line of a chart's legend.</summary>
internal sealed record LegendEntry(string Sign, OxyColor Colour, string Name);

/// <summary>
/// The axes, lines and colours that all charts share, and their drawing as inline SVG. The colours are Okabe and Ito's.
/// </summary>
internal static partial class ChartParts
{
    public static readonly OxyColor Blue = OxyColor.Parse("#0072B2");
    public static readonly OxyColor Vermilion = OxyColor.Parse("#D55E00");
    public static readonly OxyColor Grey = OxyColor.Parse("#777777");

    private const double Width = 480;
    private const double Height = 300;
    private const int Shades = 40;

    // A diverging scale covers this share of the values, so that a few outliers do not wash it out.
    private const double ShareOnScale = 0.97;
    private static readonly OxyColor[] Colours =
    [
        Blue,
        Vermilion,
        .. "#009E73 #CC79A7 #E69F00 #56B4E9 #000000".Split(' ').Select(OxyColor.Parse),
    ];

    public static OxyColor ColourOf(int style) => style < 0 ? Grey : Colours[style % Colours.Length];

    /// <summary>As CSS writes it.</summary>
    public static string Hex(OxyColor colour) => $"#{colour.R:x2}{colour.G:x2}{colour.B:x2}";

    /// <summary>OxyPlot reads braces as mathematics, and XML has no control characters.</summary>
    public static string Plain(string text) => Text.Printable(text).Replace('{', '(').Replace('}', ')');

    public static PlotModel Frame(string across, string up, bool isOverTime = false)
    {
        Axis bottom = isOverTime ? new DateTimeAxis { LabelFormatter = TimeLabel } : new LinearAxis();
        return new()
        {
            Axes = { Styled(bottom, AxisPosition.Bottom, across), Styled(new LinearAxis(), AxisPosition.Left, up) },
        };
    }

    public static Axis Styled(Axis axis, AxisPosition position, string title)
    {
        axis.Position = position;
        axis.Title = Plain(title);
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.Parse("#ECECEC");
        axis.MinimumPadding = 0.03;
        axis.MaximumPadding = 0.04;
        axis.AxisTitleDistance = 10;
        axis.MinorTickSize = 0;
        axis.IntervalLength = axis switch
        {
            { Position: AxisPosition.Left } => 40,
            DateTimeAxis => 90,
            _ => 55,
        };
        return axis;
    }

    public static LineSeries Line(
        IEnumerable<(double X, double Y)> points,
        OxyColor colour,
        MarkerType marker,
        LineStyle style,
        double thickness
    )
    {
        var line = new LineSeries
        {
            Color = colour,
            MarkerFill = colour,
            MarkerType = marker,
            MarkerSize = 3,
            LineStyle = style,
            StrokeThickness = thickness,
        };
        line.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y)));
        return line;
    }

    public static LinearColorAxis ColourScale(string title, double[] values, bool diverges)
    {
        int rank = (int)(ShareOnScale * (values.Length - 1) + 0.5);
        double reach = Math.Max(values.Select(Math.Abs).Order().ElementAt(rank), 1e-6);
        OxyPalette palette = diverges
            ? OxyPalette.Interpolate(
                Shades,
                OxyColor.Parse("#B34700"),
                OxyColor.Parse("#F2F2F2"),
                OxyColor.Parse("#005A8D")
            )
            : OxyPalettes.Viridis(Shades);
        return new()
        {
            Position = AxisPosition.Right,
            Title = Plain(title),
            Palette = palette,
            Minimum = diverges ? -reach : double.NaN,
            Maximum = diverges ? reach : double.NaN,
            LowColor = palette.Colors[0],
            HighColor = palette.Colors[^1],
            MinorTickSize = 0,
            MajorTickSize = 12,
            IntervalLength = 40,
        };
    }

    public static Html Render(PlotModel plot, string label, IEnumerable<LegendEntry> legend, double height = Height)
    {
        Html key = Html.Of($"""<div class="legend">{legend.Select(Shown)}</div>""");
        return Html.Of(
            $"""{key}<svg role="img" aria-label="{label}" viewBox="0 0 {Width} {height}">{Drawn(plot, Width, height)}"""
        );
    }

    /// <summary>All that follows an opening svg tag, with the closing one.</summary>
    public static Html Drawn(PlotModel plot, double width, double height)
    {
        StyleFrame(plot);
        string svg = SvgExporter.ExportToString(plot, width, height, isDocument: false);
        if (plot.GetLastPlotException() is { } error)
        {
            throw error;
        }

        // The library numbers clip paths from 1 in every chart, and a page needs them unique.
        string unique = ModelFile.Hash(Encoding.UTF8.GetBytes(svg))[..8];
        int afterOpeningTag = svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1;
        return new(ClipName().Replace(svg[afterOpeningTag..], $"$1c{unique}"));
    }

    private static Html Shown(LegendEntry entry) =>
        Html.Of(
            $"<span><b aria-hidden=\"true\" style=\"color:{Hex(entry.Colour)}\">{entry.Sign}</b> {entry.Name}</span>"
        );

    private static void StyleFrame(PlotModel plot)
    {
        plot.DefaultFont = "Helvetica, Arial, sans-serif";
        plot.DefaultFontSize = 13;
        plot.PlotAreaBorderColor = Grey;
        plot.Padding = new(10, 8, 16, 8);

        // The library measures text in a narrower font than browsers may draw it in, so the margins are fixed.
        if (double.IsNaN(plot.PlotMargins.Left))
        {
            bool hasColourScale = plot.Axes.Count > 2;
            plot.PlotMargins = new(66, 4, hasColourScale ? 78 : 12, 48);
        }

        foreach (Axis axis in plot.Axes.Where(axis => axis is LinearAxis and not CategoryAxis))
        {
            // The library would write "-0".
            axis.LabelFormatter ??= value => $"{Math.Round(value, 12) + 0.0:g6}";
        }

        foreach (Axis axis in plot.Axes.Where(axis => axis.IsVertical()))
        {
            axis.AxisTitleDistance = axis is LinearColorAxis ? 26 : 24;
        }
    }

    private static string TimeLabel(double value)
    {
        DateTime time = DateTimeAxis.ToDateTime(value, TimeSpan.FromMinutes(1));
        return time.TimeOfDay == TimeSpan.Zero ? $"{time:d MMM}" : $"{time:d MMM HH:mm}";
    }

    [GeneratedRegex("(id=\"|url\\(#)clipPath")]
    private static partial Regex ClipName();
}

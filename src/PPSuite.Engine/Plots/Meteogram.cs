using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using PPSuite.Engine.Reports;

namespace PPSuite.Engine.Plots;

/// <summary>A panel for one variable at one station: the fan, the raw forecast and the observations so far.</summary>
internal static class Meteogram
{
    public const string Key =
        "Blue: the median, and the middle 50% and 80%. Grey dashes: the raw forecast. Black dots: observed. "
        + "Times are UTC.";

    private const double Height = 230;
    private const double TitleHeight = 22;
    private const int MostMarks = 6;

    private static readonly double[] HoursBetweenMarks = [1, 3, 6, 12];

    public static Panel Of(StationForecast forecast)
    {
        PlotModel plot = Frame(forecast.Cycle, forecast.Values[^1].Lead - forecast.Values[0].Lead);
        double TimeOf(StationValue value) => (forecast.Cycle.TimeOfDay + value.Lead).TotalHours;
        double Shown(float value) => forecast.IsAngle ? (value + 360) % 360 : value;
        IEnumerable<(double, double)> Series(Func<StationValue, float> of) =>
            forecast.Values.Select(value => (TimeOf(value), Shown(of(value))));
        LineStyle joined = forecast.IsAngle ? LineStyle.None : LineStyle.Solid;
        if (forecast.IsAngle)
        {
            OxyPlot.Axes.Axis degrees = plot.Axes[1];
            degrees.Minimum = 0;
            degrees.Maximum = 360;
            degrees.MajorStep = 90;
        }
        else
        {
            plot.Series.Add(Band(forecast.Values, TimeOf, low: 0, high: 4));
            plot.Series.Add(Band(forecast.Values, TimeOf, low: 1, high: 3));
        }

        bool needsMarks = forecast.IsAngle || forecast.Values.Length == 1;
        plot.Series.Add(
            ChartParts.Line(
                Series(value => value.Raw),
                ChartParts.Grey,
                needsMarks ? MarkerType.Triangle : MarkerType.None,
                forecast.IsAngle ? joined : LineStyle.Dash,
                1.5
            )
        );
        plot.Series.Add(
            ChartParts.Line(
                Series(value => value.Median),
                ChartParts.Blue,
                needsMarks ? MarkerType.Square : MarkerType.None,
                joined,
                2.5
            )
        );
        plot.Series.Add(
            ChartParts.Line(Series(value => value.Observed), OxyColors.Black, MarkerType.Circle, LineStyle.None, 1)
        );
        return Titled($"{forecast.Title} [{forecast.ShownUnits}]", plot, Html.None);
    }

    /// <summary>
    /// Its axis of time counts hours from the midnight before the cycle, so that its marks fall on round times.
    /// </summary>
    public static PlotModel Frame(DateTime cycle, TimeSpan span)
    {
        PlotModel plot = ChartParts.Frame("", "");
        plot.PlotMargins = new(44, TitleHeight, 12, 26);
        plot.Axes[1].IntervalLength = 30;
        LabelHours(plot.Axes[0], cycle, span.TotalHours);
        return plot;
    }

    /// <summary><paramref name="key"/> follows the title on its line.</summary>
    public static Panel Titled(string title, PlotModel plot, Html key) =>
        new(
            title,
            Height,
            Html.Of(
                $"""
                <text x="54" y="20"
                  font-weight="bold">{title}{key}</text>{ChartParts.Drawn(plot, Panel.Width, Height)}
                """
            )
        );

    private static void LabelHours(Axis axis, DateTime cycle, double hours)
    {
        axis.MajorStep = HoursBetweenMarks.FirstOrDefault(
            step => hours <= MostMarks * step,
            24 * Math.Ceiling(hours / 24 / MostMarks)
        );
        axis.LabelFormatter = at =>
            cycle.Date.AddHours(at).ToString(at % 24 == 0 ? "d MMM" : "HH:mm", CultureInfo.InvariantCulture);
    }

    private static AreaSeries Band(StationValue[] values, Func<StationValue, double> timeOf, int low, int high)
    {
        var band = new AreaSeries
        {
            Color = OxyColors.Transparent,
            Color2 = OxyColors.Transparent,
            Fill = OxyColor.FromAColor(60, ChartParts.Blue),
        };
        foreach (StationValue value in values.Where(value => !float.IsNaN(value.Median)))
        {
            band.Points.Add(new(timeOf(value), value.Quantiles[low]));
            band.Points2.Add(new(timeOf(value), value.Quantiles[high]));
        }

        return band;
    }
}

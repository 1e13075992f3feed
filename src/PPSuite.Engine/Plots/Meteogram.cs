using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using PPSuite.Engine.Reports;
using PPSuite.Formats.Files;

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
    private const double Circle = 360;
    private const double HoursAroundOneLead = 3;

    /// <summary>Of the time between two leads.</summary>
    private const double BoxWidth = 0.6;

    private static readonly double[] HoursBetweenMarks = [1, 3, 6, 12];
    private static readonly OxyColor BandFill = OxyColor.FromAColor(60, ChartParts.Blue);

    /// <summary>Any <paramref name="others"/> are drawn in place of the raw forecast, each in its own colour.</summary>
    public static Panel Of(StationForecast forecast, params Track[] others)
    {
        StationValue[] values = forecast.Values;
        PlotModel plot = Frame(forecast.Cycle, values[0].Lead, values[^1].Lead);
        double TimeOf(StationValue value) => (forecast.Cycle.TimeOfDay + value.Lead).TotalHours;

        // No line joins directions, which may pass through north, or a single lead.
        bool isJoined = !forecast.IsAngle && values.Length > 1;
        void Draw(Func<StationValue, float> of, OxyColor colour, MarkerType marker, LineStyle style, double thickness)
        {
            IEnumerable<(double, double)> points = values
                .Select(value =>
                    (Hours: TimeOf(value), Value: forecast.IsAngle ? (of(value) + Circle) % Circle : of(value))
                )
                .Where(point => !double.IsNaN(point.Value) || style == LineStyle.Solid);
            bool hasLine = isJoined && style != LineStyle.None;
            plot.Series.Add(
                ChartParts.Line(
                    points,
                    colour,
                    hasLine ? MarkerType.None : marker,
                    hasLine ? style : LineStyle.None,
                    thickness
                )
            );
        }

        if (forecast.IsAngle)
        {
            plot.Axes[1].Minimum = 0;
            plot.Axes[1].Maximum = Circle;
            plot.Axes[1].MajorStep = Circle / 4;
        }

        foreach ((int low, int high) in new[] { (0, 4), (1, 3) })
        {
            plot.Series.Add(isJoined ? Band(values, TimeOf, low, high) : Boxes(forecast, TimeOf, low, high));
        }

        if (others.Length == 0)
        {
            Draw(value => value.Raw, ChartParts.Grey, MarkerType.Triangle, LineStyle.Dash, 1.5);
        }

        foreach ((int index, Track track) in others.Index())
        {
            float MedianAt(StationValue value) =>
                track.Medians.GetValueOrDefault(forecast.Cycle + value.Lead, float.NaN);
            Draw(MedianAt, ColourOfTrack(index), MarkerType.Triangle, LineStyle.Dash, 1.8);
        }

        Draw(value => value.Median, ChartParts.Blue, MarkerType.Square, LineStyle.Solid, 2.5);
        Draw(
            value => value.Beyond is null ? value.Observed : float.NaN,
            OxyColors.Black,
            MarkerType.Circle,
            LineStyle.None,
            1
        );
        Draw(
            value => value.Beyond is null ? float.NaN : value.Observed,
            OxyColors.Black,
            MarkerType.Diamond,
            LineStyle.None,
            1
        );
        return Titled($"{forecast.Title} [{forecast.ShownUnits}]", plot, Remark(forecast));
    }

    /// <summary>The first colour is the forecast's own.</summary>
    public static OxyColor ColourOfTrack(int index) => ChartParts.ColourOf(1 + index % 6);

    /// <summary>
    /// Its axis of time counts hours from the midnight before the cycle, so that its marks fall on round times.
    /// </summary>
    public static PlotModel Frame(DateTime cycle, TimeSpan firstLead, TimeSpan lastLead)
    {
        PlotModel plot = ChartParts.Frame("", "");
        TimeSpan span = lastLead - firstLead;
        if (span == TimeSpan.Zero)
        {
            plot.Axes[0].Minimum = (cycle.TimeOfDay + firstLead).TotalHours - HoursAroundOneLead;
            plot.Axes[0].Maximum = (cycle.TimeOfDay + firstLead).TotalHours + HoursAroundOneLead;
            plot.Axes[1].MinimumPadding = plot.Axes[1].MaximumPadding = 0.15;
        }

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

    /// <summary>
    /// What the lines cannot say: the meaning of a report on a limit, or the figures of a single lead.
    /// </summary>
    private static Html Remark(StationForecast forecast)
    {
        string[] limits =
        [
            .. forecast
                .Values.Where(value => value.Beyond is not null)
                .Select(value => $"{Text.Rounded(value.Observed, 1)} {forecast.ShownUnits} {value.Beyond}")
                .Distinct(),
        ];
        string remark = (limits, forecast.Values) switch
        {
            ([var only], _) => $"◆ {only}",
            ([_, ..], _) => $"◆ that value {forecast.Values.First(value => value.Beyond is not null).Beyond}",
            (_, [var one]) when !float.IsNaN(one.Median) && !forecast.IsAngle =>
                $"{Text.Rounded(one.Median, 1)}, and 80% "
                    + $"from {Text.Rounded(one.Quantiles[0], 1)} to {Text.Rounded(one.Quantiles[^1], 1)}",
            _ => "",
        };
        return remark == "" ? Html.None : Html.Of($"""<tspan font-weight="normal" dx="10">{remark}</tspan>""");
    }

    /// <summary>A box for each lead. That of a direction goes on at the other side of north.</summary>
    private static RectangleBarSeries Boxes(
        StationForecast forecast,
        Func<StationValue, double> timeOf,
        int low,
        int high
    )
    {
        StationValue[] values = forecast.Values;
        double step = values
            .Zip(values.Skip(1), (one, next) => (next.Lead - one.Lead).TotalHours)
            .DefaultIfEmpty(2)
            .Min();
        double half = BoxWidth * step / 2;
        double[] turns = forecast.IsAngle ? [-Circle, 0, Circle] : [0];
        var boxes = new RectangleBarSeries { FillColor = BandFill, StrokeThickness = 0 };
        foreach (StationValue value in values.Where(value => !float.IsNaN(value.Median)))
        {
            foreach (double turn in turns)
            {
                double bottom = value.Quantiles[low] + turn;
                double top = value.Quantiles[high] + turn;
                if (!forecast.IsAngle || (top > 0 && bottom < Circle))
                {
                    boxes.Items.Add(new(timeOf(value) - half, bottom, timeOf(value) + half, top));
                }
            }
        }

        return boxes;
    }

    private static AreaSeries Band(StationValue[] values, Func<StationValue, double> timeOf, int low, int high)
    {
        var band = new AreaSeries
        {
            Color = OxyColors.Transparent,
            Color2 = OxyColors.Transparent,
            Fill = BandFill,
        };
        foreach (StationValue value in values.Where(value => !float.IsNaN(value.Median)))
        {
            band.Points.Add(new(timeOf(value), value.Quantiles[low]));
            band.Points2.Add(new(timeOf(value), value.Quantiles[high]));
        }

        return band;
    }
}

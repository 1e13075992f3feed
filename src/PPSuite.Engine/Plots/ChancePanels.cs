using OxyPlot;
using PPSuite.Engine.Reports;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Plots;

/// <summary>The probabilities of events and of categories at one station, to stand beside its meteograms.</summary>
internal static class ChancePanels
{
    /// <summary>The category that is not drawn, since it is what the others leave.</summary>
    public const string Nothing = "none";

    private static readonly (MarkerType Type, string Sign)[] Markers =
    [
        (MarkerType.Circle, "●"),
        (MarkerType.Triangle, "▲"),
        (MarkerType.Square, "■"),
        (MarkerType.Diamond, "◆"),
    ];

    public static List<Panel> At(PlotRequest request, Station station)
    {
        List<Panel> panels = [];
        foreach (string name in PlottedVariable.NamesIn(request))
        {
            using var variable = new PlottedVariable(request, name, new StationSet([station]));
            if (variable.Forecast.FiledEvents.Length > 0)
            {
                panels.Add(Of(variable));
            }
        }

        return panels;
    }

    /// <summary><paramref name="variable"/> is on one point.</summary>
    public static Panel Of(PlottedVariable variable)
    {
        PlotModel plot = Meteogram.Frame(variable.Cycle, variable.Leads[0], variable.Leads[^1]);
        plot.Axes[1].Minimum = 0;
        plot.Axes[1].Maximum = 100;
        plot.Axes[1].MajorStep = 25;
        IEnumerable<IGrouping<string, (double, double)>> lines = variable
            .Leads.SelectMany(variable.Chances, (lead, chance) =>
                (chance.Name, Hours: (variable.Cycle.TimeOfDay + lead).TotalHours, Percent: chance.Percents[0])
            )
            .Where(each => each.Name != Nothing)
            .GroupBy(each => each.Name, each => (each.Hours, (double)each.Percent));
        List<Html> key = [];
        foreach ((int index, IGrouping<string, (double, double)> line) in lines.Index())
        {
            OxyColor colour = ChartParts.ColourOf(index);
            (MarkerType marker, string sign) = Markers[index % Markers.Length];
            plot.Series.Add(ChartParts.Line(line, colour, marker, LineStyle.Solid, 2));
            key.Add(
                Html.Of(
                    $"""
                    <tspan dx="10" fill="{ChartParts.Hex(colour)}">{sign}</tspan><tspan
                      font-weight="normal" font-size="11" dx="2">{line.Key.Replace('_', ' ')}</tspan>
                    """
                )
            );
        }

        return key.Count == 1 && variable.IsOfChances
            ? Meteogram.Titled($"Chance of {variable.Name} [%]", plot, Html.None)
            : Meteogram.Titled($"{variable.Name} [%]", plot, Html.Of($"{key}"));
    }

    /// <summary>
    /// A warning's level through the forecast, on one region. <paramref name="names"/> begin with none.
    /// </summary>
    public static Panel OfLevels(PlottedVariable warning, string[] names)
    {
        const double LetterWidth = 8;
        PlotModel plot = Meteogram.Frame(warning.Cycle, warning.Leads[0], warning.Leads[^1]);
        plot.PlotMargins = new(
            16 + LetterWidth * Math.Min(names.Max(name => name.Length), 14),
            plot.PlotMargins.Top,
            plot.PlotMargins.Right,
            plot.PlotMargins.Bottom
        );
        plot.Axes[1].Minimum = -0.4;
        plot.Axes[1].Maximum = names.Length - 0.6;
        plot.Axes[1].MajorStep = 1;
        plot.Axes[1].LabelFormatter = code => ChartParts.Plain(names.ElementAtOrDefault((int)Math.Round(code)) ?? "");
        IEnumerable<(double, double)> levels = warning.Leads.Select(lead =>
            ((warning.Cycle.TimeOfDay + lead).TotalHours, (double)warning.Source.Read(warning.Cycle, lead)[0])
        );
        plot.Series.Add(ChartParts.Line(levels, ChartParts.Vermilion, MarkerType.Square, LineStyle.Dot, 1));
        return Meteogram.Titled("Warning, at the end of each period", plot, Html.None);
    }
}

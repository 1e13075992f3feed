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
            if (variable.IsOfChances)
            {
                panels.Add(Of(variable));
            }
        }

        return panels;
    }

    private static Panel Of(PlottedVariable variable)
    {
        PlotModel plot = Meteogram.Frame(variable.Cycle, variable.Leads[^1] - variable.Leads[0]);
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
                    <tspan dx="10" fill="#{colour.ToString()["#aa".Length..]}">{sign}</tspan><tspan
                      font-weight="normal" font-size="11" dx="2">{line.Key.Replace('_', ' ')}</tspan>
                    """
                )
            );
        }

        return key.Count == 1
            ? Meteogram.Titled($"Chance of {variable.Name} [%]", plot, Html.None)
            : Meteogram.Titled($"{variable.Name} [%]", plot, Html.Of($"{key}"));
    }
}

using PPSuite.Engine.Support;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Plots;

/// <summary>Maps of one variable side by side: at several leads, or of several members.</summary>
internal static class MapPanels
{
    private const int UsualPanels = 4;

    public static Panel[] Of(PlotRequest request, PlottedVariable variable)
    {
        MapKind kind = variable.IsOfChances ? MapKind.Probability : request.Map ?? MapKind.Median;
        TimeSpan[] leads =
            request.Leads.Count > 0
                ? [.. request.Leads]
                : Samples.AtMost(variable.Leads, kind == MapKind.Members ? 1 : UsualPanels);
        if (leads.Except(variable.Leads).Any())
        {
            throw new InputException(
                $"{variable.Name} has leads of {Text.Some(variable.Leads.Select(Text.Hours), 30)} h. Choose among "
                    + "those."
            );
        }

        if (!variable.Forecast.HasValues && kind != MapKind.Probability)
        {
            throw new InputException(
                $"The product has only probabilities of {variable.Name}. Pass --show probability."
            );
        }

        (string Title, float[] Values)[] fields =
        [
            .. leads.SelectMany(lead =>
                FieldsAt(request, variable, kind, lead)
                    .Select(each => ($"{each.Title}, {variable.Cycle + lead:d MMM HH:mm}", each.Values))
            ),
        ];
        (double, double) scale =
            kind == MapKind.Probability ? (0, 100) : MapPainter.ScaleOf(fields.Select(each => each.Values));
        var painter = new MapPainter(variable.Source.Target);
        return [.. fields.Select(each => painter.Draw(each.Title, each.Values, scale))];
    }

    public static float[] Medians(PlottedVariable variable, TimeSpan lead) =>
        [
            .. variable
                .Quantiles(lead)
                .Chunk(PlottedVariable.Levels.Length)
                .Select(own => variable.Forecast.IsAngle ? (own[own.Length / 2] + 360) % 360 : own[own.Length / 2]),
        ];

    private static IEnumerable<(string Title, float[] Values)> FieldsAt(
        PlotRequest request,
        PlottedVariable variable,
        MapKind kind,
        TimeSpan lead
    ) =>
        kind switch
        {
            _ when variable.IsOfChances => variable
                .Chances(lead)
                .Where(each => each.Name != ChancePanels.Nothing)
                .Select(each => ($"Chance of {each.Name} [%]", each.Percents)),
            MapKind.Median => [($"Median [{variable.ShownUnits}]", Medians(variable, lead))],
            MapKind.Spread =>
            [
                (
                    $"Width of the middle 80% [{variable.ShownUnits}]",
                    [.. variable.Quantiles(lead).Chunk(PlottedVariable.Levels.Length).Select(own => own[^1] - own[0])]
                ),
            ],
            MapKind.Probability => [Probability(request, variable, lead)],
            _ => Members(variable, lead),
        };

    private static (string Title, float[] Values) Probability(
        PlotRequest request,
        PlottedVariable variable,
        TimeSpan lead
    )
    {
        ScoredForecast forecast = variable.Forecast;
        double held = request.Threshold is { } shown
            ? (shown - variable.Conversion.Offset) / variable.Conversion.Factor
            : forecast.FiledEvents.Select(each => each.Threshold).FirstOrDefault(double.NaN);
        if (double.IsNaN(held) || variable.Source.Main.Name?.Variable.IsPlausible(held) == false)
        {
            throw new InputException($"Give a possible value of {variable.Name} in {variable.Units}, as --threshold.");
        }

        float[] Counted()
        {
            float[] sorted = forecast.Sorted(variable.Source.Read(variable.Cycle, lead));
            return
            [
                .. sorted
                    .Chunk(forecast.Size)
                    .Select(own => (float)own.Count(value => value > held) / own.Count(float.IsFinite)),
            ];
        }

        float[] chances = forecast.Probabilities(variable.Cycle, lead, [new(held)])[0] ?? Counted();
        return (
            $"Chance of over {variable.Conversion.Apply(held):0.##} {variable.ShownUnits} [%]",
            [.. chances.Select(chance => 100 * chance)]
        );
    }

    private static IEnumerable<(string Title, float[] Values)> Members(PlottedVariable variable, TimeSpan lead)
    {
        if (variable.Source.Main.Role != Role.Member)
        {
            throw new InputException($"The product has no members of {variable.Name}. Make it with --members.");
        }

        float[] all = [.. variable.Source.Read(variable.Cycle, lead)];
        variable.Conversion.Apply(all);
        return variable
            .Source.Main.Labels.Zip(all.Chunk(variable.Source.Target.Count), (label, values) =>
                ($"Member {label} [{variable.ShownUnits}]", values)
            )
            .Take(UsualPanels);
    }
}

using System.Text.Json.Nodes;
using PPSuite.Engine.Models;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Blends;

/// <summary>A blend's weights with all its sources there, on (lead, source).</summary>
internal sealed record BlendWeights(string Variable, string[] Sources, double[] LeadHours, double[][] Weights)
{
    /// <summary>One for each variable of a model that has named sources.</summary>
    public static BlendWeights[] Of(ModelFile model)
    {
        var models = new ModelSet(model);
        return [.. models.Variables.SelectMany(name => models.Of(name).Take(1)).SelectMany(Of)];
    }

    /// <summary>Empty where the variable's only source has no name.</summary>
    public static BlendWeights[] Of(VariableModel variable)
    {
        if (variable is not (var model, _, { } blend))
        {
            return [];
        }

        TimeSpan[] leads = [.. model.Manifest.LeadHours.Select(Durations.OfHours)];
        float Presence(int lead, int source) =>
            blend.Errors[lead].Reaches[source]
                ? Fading.OverLeads(
                    leads[lead],
                    leads[Array.FindLastIndex(blend.Errors, each => each.Reaches[source])],
                    leads
                )
                : 0;
        double[][] weights =
        [
            .. blend.Errors.Select(
                (errors, lead) =>
                    Mixture.WeightsAt(errors, [.. blend.Sources.Select((_, source) => Presence(lead, source))], [])
            ),
        ];
        return
        [
            new(
                model.Manifest.Variable.Quantity.Name,
                [.. blend.Sources.Select(source => source.Name)],
                [.. model.Manifest.LeadHours],
                weights
            ),
        ];
    }

    /// <summary>With a header.</summary>
    public IEnumerable<string[]> Rows() =>
        [
            [$"weights for {Variable} at lead [h]", .. Sources],
            .. LeadHours.Zip(Weights, (hours, weights) =>
                (string[])[$"{hours:0.##}", .. weights.Select(weight => $"{weight:0.00}")]
            ),
        ];

    public JsonObject ToJson() =>
        new()
        {
            ["variable"] = Variable,
            ["sources"] = Sources.ToJson(name => name),
            ["lead_hours"] = LeadHours.ToJson(hours => hours),
            ["weights"] = Weights.ToJson(row => row.ToJson(weight => Math.Round(weight, 4))),
        };
}

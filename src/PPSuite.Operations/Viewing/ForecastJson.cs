using System.Text.Json.Nodes;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Operations.Viewing;

/// <summary>The answer of /api/forecast. openapi.json describes it.</summary>
internal static class ForecastJson
{
    public static JsonObject Of(IssuedForecast forecast)
    {
        IssuedCycle issued = forecast.Issued;
        PlottedVariable[] atPlace = forecast.Place is null ? [] : forecast.Variables;
        IReadOnlyList<string>? ids = forecast.Chosen.Source.Domain.StationIds;
        return new()
        {
            ["pipeline"] = issued.Pipeline.Name,
            ["cycle"] = Text.Time(issued.Cycle),
            ["cycles"] = issued.Cycles.ToJson(cycle => Text.Time(cycle)),
            ["product"] = issued.Product.Key,
            ["products"] = issued
                .Products.Where(each => each.IsThere)
                .ToJson(each => new JsonObject { ["key"] = each.Key, ["name"] = each.Title }),
            ["station"] = ids is null ? null : forecast.Place?.Station.Id,
            ["stations"] = (ids ?? []).ToJson(id => id),
            ["point"] = forecast.Place is { } place ? JsonOf(place) : null,
            ["lead_hours"] = forecast.Lead.TotalHours,
            ["notes"] = forecast.Notes.ToJson(note => note),
            ["percentiles"] = PlottedVariable.Levels.ToJson(level => 100 * level),
            ["variables"] = atPlace.Where(each => each.HasValues).Select(forecast.ValuesOf).ToJson(JsonOf),
            ["probabilities"] = atPlace.Select(forecast.AtPlace).SelectMany(ProbabilitiesOf).ToJson(each => each),
            ["warnings"] = atPlace
                .Where(each => each.IsWarning)
                .SelectMany(each => WarningsOf(forecast.AtPlace(each), issued))
                .ToJson(each => each),
            ["skill"] = forecast.Skill is not { } skill
                ? null
                : new JsonObject
                {
                    ["variable"] = forecast.ScoredVariable,
                    ["cases"] = skill.Cases,
                    ["crps"] = skill.Crps,
                    ["raw_crps"] = skill.RawCrps,
                    ["bias"] = skill.Bias,
                },
            ["sensors"] = forecast.Sensors.ToJson(each => new JsonObject
            {
                ["variable"] = each.Variable,
                ["state"] = each.State,
                ["message"] = each.Sentence,
            }),
        };
    }

    private static JsonNode? Number(double value) => double.IsFinite(value) ? Math.Round(value, 4) : null;

    private static JsonObject TimeOf(DateTime cycle, TimeSpan lead) =>
        new() { ["lead_hours"] = lead.TotalHours, ["time"] = Text.Time(cycle + lead) };

    private static JsonObject JsonOf(ChosenPlace place) =>
        new()
        {
            ["latitude"] = Number(place.Station.Latitude),
            ["longitude"] = Number(place.Station.Longitude),
            ["distance_km"] = Number(place.Kilometres ?? double.NaN),
        };

    private static JsonObject JsonOf(StationForecast forecast) =>
        new()
        {
            ["name"] = forecast.Variable,
            ["units"] = forecast.Units,
            ["values"] = forecast.Values.ToJson(value =>
            {
                JsonObject json = TimeOf(forecast.Cycle, value.Lead);
                json["percentiles"] = value.Quantiles.ToJson(quantile => Number(quantile));
                json["raw"] = Number(value.Raw);
                json["observed"] = Number(value.Observed);
                json["observed_limit"] = value.Beyond;
                return json;
            }),
        };

    private static IEnumerable<JsonObject> ProbabilitiesOf(PlottedVariable variable)
    {
        JsonObject ValueOf(TimeSpan lead, float percent)
        {
            JsonObject json = TimeOf(variable.Cycle, lead);
            json["probability"] = Number(percent / 100.0);
            return json;
        }

        return variable
            .Leads.SelectMany(variable.Chances, (lead, chance) =>
                (chance.Name, Value: ValueOf(lead, chance.Percents[0]))
            )
            .GroupBy(each => each.Name, each => each.Value)
            .Select(values => new JsonObject
            {
                ["variable"] = variable.Name,
                ["event"] = values.Key,
                ["values"] = values.ToJson(value => value),
            });
    }

    private static IEnumerable<JsonObject> WarningsOf(PlottedVariable warning, IssuedCycle issued)
    {
        foreach (TimeSpan lead in warning.Leads)
        {
            JsonObject json = TimeOf(warning.Cycle, lead);
            json["level"] = issued.Product.Spec.Warnings?.NameOf(warning.Source.Read(warning.Cycle, lead)[0]);
            yield return json;
        }
    }
}

using System.Text.Json.Nodes;

namespace PPSuite.Engine;

/// <summary>The JSON of verify, compare and explain. schemas/ describes each.</summary>
internal static class ScoreJson
{
    public static JsonObject Of(Verification result) => Of(result, result.Cards[0]);

    public static JsonObject Of(Comparison comparison)
    {
        JsonArray Ranked(Verification? result) => (result is null ? [] : ScoreTables.Ranked(result)).ToJson(card => With(Of(result!, card),
            ("method", card.Name), ("training_seconds", comparison.Entrants.FirstOrDefault(entrant => entrant.Method == card.Name)?.Seconds ?? 0)));
        return new()
        {
            ["trained_from"] = Text.Time(comparison.Trained[0]),
            ["trained_to"] = Text.Time(comparison.Trained[^1]),
            ["methods"] = Ranked(comparison.Seen),
            ["failed"] = comparison.Entrants.Where(each => each.Failure is not null).ToJson(each => new JsonObject { ["method"] = each.Method, ["message"] = each.Failure }),
            ["held_out_stations"] = comparison.HeldOut.ToJson(id => id),
            ["held_out"] = Ranked(comparison.Unseen),
        };
    }

    public static JsonObject Of(Explanation explanation) => new()
    {
        ["method"] = explanation.Method,
        ["cases"] = explanation.Cases,
        ["crps"] = explanation.Crps,
        ["predictors"] = explanation.Influences.ToJson(each => new JsonObject
        {
            ["name"] = each.Variable,
            ["importance"] = each.Importance,
            ["importance_low"] = each.Low,
            ["importance_high"] = each.High,
            ["restored_by"] = With([], [.. each.Restored.Select(kept => (kept.Summary, (JsonNode?)kept.Share))]),
        }),
        ["lead_hours"] = explanation.Leads.ToJson(lead => lead.TotalHours),
        ["lead_importance"] = explanation.ByLead.ToJson(row => row.ToJson(value => value)),
    };

    private static JsonObject Of(Verification result, Scorecard card)
    {
        static JsonArray Labelled(IEnumerable<Group> groups, string key, bool isNumber = false) =>
            groups.ToJson(group => Scores(new() { [key] = isNumber ? double.Parse(group.Label, System.Globalization.CultureInfo.InvariantCulture) : (JsonNode)group.Label }, group.Scores));
        return With(Scores(new() { ["variable"] = result.Quantity.Name, ["units"] = result.Quantity.Units, ["form"] = card.Form, ["from"] = Text.Time(result.Period[0]), ["to"] = Text.Time(result.Period[^1]) }, card.Overall.Scores),
            ("by_lead", Labelled(card.ByLead, "lead_hours", isNumber: true)), ("by_station", Labelled(result.IsGrid ? [] : card.ByPlace, "station")), ("by_season", Labelled(card.BySeason, "season")),
            ("by_height", Labelled(card.ByHeight, "band")), ("by_forecast_percentile", Labelled(card.ByPercentile, "band")), ("quantile_scores", Labelled(card.ByLevel, "level", isNumber: true)),
            ("rank_histogram", card.Ranks.ToJson(share => share)), ("pit_histogram", card.Pit.ToJson(share => share)),
            ("thresholds", card.Events.ToJson(each => With(Scores(new() { ["threshold"] = each.Threshold }, each.Scores),
                ("reliability", each.Reliability.ToJson(bin => new JsonObject { ["probability"] = bin.Probability, ["frequency"] = bin.Frequency, ["share"] = bin.Share })),
                ("roc", each.Roc.ToJson(point => new JsonObject { ["false_alarm_rate"] = point.FalseAlarms, ["hit_rate"] = point.Hits }))))));
    }

    private static JsonObject Scores(JsonObject into, OrderedDictionary<string, double> scores) => With(into, [.. scores.Select(score => (score.Key, (JsonNode?)score.Value))]);

    private static JsonObject With(JsonObject into, params (string Name, JsonNode? Value)[] more)
    {
        Array.ForEach(more, each => into[each.Name] = each.Value);
        return into;
    }
}

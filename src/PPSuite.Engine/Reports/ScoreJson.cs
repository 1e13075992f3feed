using System.Text.Json.Nodes;
using PPSuite.Engine.Support;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Reports;

/// <summary>The JSON of verify, compare and explain. schemas/ describes each.</summary>
internal static class ScoreJson
{
    /// <summary>A list of variables gives a list, however many of them could be scored.</summary>
    public static JsonObject Of(JointResult result, bool isList)
    {
        JsonObject[] each = [.. result.Variables.Select(variable => Of(variable, variable.Cards[0]))];
        return isList ? WithScores(new() { ["variables"] = new JsonArray(each) }, result.Together) : each[0];
    }

    public static JsonObject Of(Comparison[] comparisons, bool isList) =>
        isList ? new() { ["variables"] = comparisons.ToJson(Of) } : Of(comparisons[0]);

    public static JsonObject OfExperiment(Comparison[] comparisons) =>
        new() { ["tables"] = comparisons.ToJson(OfTable) };

    private static JsonObject OfTable(Comparison comparison)
    {
        JsonObject json = Of(comparison);
        var published = new JsonObject();
        foreach ((string label, double[] figures) in comparison.Published!.ByLabel)
        {
            published[label] = WithScores(
                [],
                comparison.Published.Scores.Zip(figures, KeyValuePair.Create).Where(each => !double.IsNaN(each.Value))
            );
        }

        json["title"] = comparison.Title;
        json["published"] = published;
        return json;
    }

    private static JsonObject Of(Comparison comparison) =>
        new()
        {
            ["trained_from"] = Text.Time(comparison.Trained[0]),
            ["trained_to"] = Text.Time(comparison.Trained[^1]),
            ["methods"] = Ranked(comparison.Seen, comparison.Entrants),
            ["best_against_next"] = comparison.Seen.BestAgainstNext is { Skill: not double.NaN } margin
                ? new JsonObject
                {
                    ["best"] = margin.Best,
                    ["next"] = margin.Next,
                    ["skill"] = margin.Skill,
                    ["skill_low"] = margin.Interval?.Low,
                    ["skill_high"] = margin.Interval?.High,
                }
                : null,
            ["failed"] = comparison.Failed.ToJson(each => new JsonObject
            {
                ["method"] = each.Method,
                ["message"] = each.Failure,
            }),
            ["blends"] = comparison.Blends.ToJson(each => each.Weights.ToJson()),
            ["held_out_stations"] = comparison.HeldOut.ToJson(id => id),
            ["held_out"] = comparison.Unseen is { } unseen ? Ranked(unseen, comparison.Entrants) : new JsonArray(),
        };

    public static JsonObject Of(Explanation explanation) =>
        new()
        {
            ["method"] = explanation.Method,
            ["cases"] = explanation.Cases,
            ["crps"] = explanation.Crps,
            ["predictors"] = explanation.Influences.ToJson(Of),
            ["lead_hours"] = explanation.Leads.ToJson(lead => lead.TotalHours),
            ["lead_importance"] = explanation.ByLead.ToJson(row => row.ToJson(value => value)),
        };

    private static JsonObject Of(Influence influence) =>
        new()
        {
            ["name"] = influence.Variable,
            ["importance"] = influence.Importance,
            ["importance_low"] = influence.Low,
            ["importance_high"] = influence.High,
            ["restored_by"] = WithScores([], influence.Restored.ToDictionary()),
        };

    private static JsonArray Ranked(VerificationResult result, Entrant[] entrants)
    {
        var methods = new JsonArray();
        foreach (Scorecard card in result.Ranked)
        {
            JsonObject json = Of(result, card);
            json["method"] = card.Name;
            json["training_seconds"] = entrants.FirstOrDefault(entrant => entrant.Method == card.Name)?.Seconds ?? 0;
            methods.Add((JsonNode)json);
        }

        return methods;
    }

    private static JsonObject Of(VerificationResult result, Scorecard card)
    {
        var json = new JsonObject
        {
            ["variable"] = result.Quantity.Name,
            ["units"] = result.Quantity.Units,
            ["form"] = card.Form,
            ["from"] = Text.Time(result.Period[0]),
            ["to"] = Text.Time(result.Period[^1]),
        };
        WithScores(json, card.Overall.Scores);
        json["by_lead"] = Numbered(card.ByLead, "lead_hours");
        json["by_station"] = Labelled(result.IsGrid ? [] : card.ByPlace, "station");
        json["by_season"] = Labelled(card.BySeason, "season");
        json["by_month"] = Labelled(card.ByMonth, "month");
        json["by_valid_hour"] = Numbered(card.ByValidHour, "hour");
        json["by_height"] = Labelled(card.ByHeight, "band");
        json["by_forecast_percentile"] = Labelled(card.ByPercentile, "band");
        json["extremes"] = WithScores([], card.Extremes?.Scores ?? []);
        json["quantile_scores"] = Numbered(card.ByLevel, "level");
        json["rank_histogram"] = card.Ranks.ToJson(share => share);
        json["pit_histogram"] = card.Pit.ToJson(share => share);
        json["thresholds"] = card.Events.ToJson(Of);
        return json;
    }

    private static JsonObject Of(EventScores scores)
    {
        JsonObject json = WithScores(
            new() { ["threshold"] = scores.Event.Threshold, ["event"] = scores.Event.Relation },
            scores.Scores
        );
        if (scores.Event.Name is { } name)
        {
            json["name"] = name;
        }

        json["economic_value"] = scores.Values.ToJson(user => new JsonObject
        {
            ["cost_loss_ratio"] = user.CostLossRatio,
            ["value"] = user.Value,
            ["potential"] = user.Potential,
        });
        json["reliability"] = scores.Reliability.ToJson(bin => new JsonObject
        {
            ["probability"] = bin.Probability,
            ["frequency"] = bin.Frequency,
            ["share"] = bin.Share,
        });
        json["roc"] = scores.Roc.ToJson(point => new JsonObject
        {
            ["false_alarm_rate"] = point.FalseAlarms,
            ["hit_rate"] = point.Hits,
        });
        return json;
    }

    private static JsonArray Labelled(Group[] groups, string key) =>
        groups.ToJson(group => WithScores(new() { [key] = group.Label }, group.Scores));

    private static JsonArray Numbered(Group[] groups, string key) =>
        groups.ToJson(group => WithScores(new() { [key] = group.LabelAsNumber() }, group.Scores));

    private static JsonObject WithScores(JsonObject json, IEnumerable<KeyValuePair<string, double>> scores)
    {
        foreach ((string name, double value) in scores)
        {
            json[name] = value;
        }

        return json;
    }
}

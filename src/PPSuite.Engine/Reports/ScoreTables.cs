namespace PPSuite.Engine;

/// <summary>The sentences and tables that the terminal and the reports share. A table's first row is its header.</summary>
internal static class ScoreTables
{
    public static string Number(double value) => double.IsNaN(value) ? "-" : Math.Abs(value) is 0 or >= 0.001 ? $"{value:0.0000}" : $"{value:G3}";

    public static string Percent(double share) => double.IsNaN(share) ? "-" : $"{Math.Round(100 * share, 1) + 0:0.0}%";

    /// <summary>The CRPS, unless a forecast has only probabilities.</summary>
    public static string MainScore(Verification result) => result.Cards.All(card => card.Overall.Scores.ContainsKey("crps")) ? "crps" : "brier";

    public static string ScoreName(Verification result) => MainScore(result) == "crps" ? "CRPS" : "Brier score";

    /// <summary>Best first, with the reference among them.</summary>
    public static Scorecard[] Ranked(Verification result) => [.. result.Cards.OrderBy(card => card.Overall[MainScore(result)])];

    public static Scorecard Best(Verification result) => Ranked(result).First(card => card != result.Reference);

    public static string Answer(Verification result)
    {
        (Scorecard best, string score) = (Best(result), MainScore(result));
        (Group all, string units) = (best.Overall, score == "crps" && result.Quantity.Units != "1" ? $" {result.Quantity.Units}" : "");
        string subject = best.Name == "forecast" ? "The forecast" : result.Cards.Length > 2 ? $"{best.Name} does best of {result.Cards.Length - 1} methods. It" : best.Name;
        if (result.Reference is not { } reference || double.IsNaN(all[$"{score}_skill"]))
        {
            return $"{subject} has a {ScoreName(result)} of {all[score]:G3}{units}" + (all.Scores.ContainsKey("coverage") ? $", and its {100 * all["coverage_nominal"]:0}% interval holds {100 * all["coverage"]:0}% of the observations." : ".");
        }

        (double skill, double low, double high) = (all[$"{score}_skill"], all[$"{score}_skill_low"], all[$"{score}_skill_high"]);
        return $"{subject} is {Percent(Math.Abs(skill))} {(skill >= 0 ? "better" : "worse")} than the {(reference.Name == "raw" ? "raw forecast" : reference.Name)} ({ScoreName(result)} {all[score]:G3} against {reference.Overall[score]:G3}{units}), "
            + (double.IsNaN(low) ? "but the period is too short to tell that from luck." : low * high > 0 ? "which is more than luck." : "which could be luck.");
    }

    public static string Basis(Verification result) => $"{result.Quantity.Name} [{result.Quantity.Units}]: {Text.Count((long)result.Cards[0].Overall["cases"], "case")}"
        + $"{(result.IsGrid ? " on a grid" : $" at {Text.Count(result.Cards[0].ByPlace.Length, "station")}")}, from the cycles of {Text.Period(result.Period)}.";

    public static IEnumerable<string[]> Ranking(Verification result, IReadOnlyList<Entrant> entrants)
    {
        string score = MainScore(result);
        string[][] rows =
        [
            ["forecast", ScoreName(result), "skill", "95% interval", "bias", "RMSE", "spread/error", "coverage (due)", "stations better/worse", "training [s]"],
            .. Ranked(result).Select(card => (card.Name, Scores: card.Overall, Rival: result.HasReference && card != result.Reference)).Select(each => new[]
            {
                each.Name, Number(each.Scores[score]), each.Rival ? Percent(each.Scores[$"{score}_skill"]) : "-", each.Rival ? Interval(each.Scores, $"{score}_skill") : "-", Number(each.Scores["bias"]), Number(each.Scores["rmse"]),
                each.Scores["spread_error_ratio"] is > 0 and var ratio ? $"{ratio:0.00}" : "-", each.Scores.Scores.ContainsKey("coverage") ? $"{Percent(each.Scores["coverage"])} ({100 * each.Scores["coverage_nominal"]:0}%)" : "-",
                each.Rival && each.Scores.Scores.ContainsKey("stations_better") ? $"{each.Scores["stations_better"]}/{each.Scores["stations_worse"]}" : "-",
                entrants.FirstOrDefault(entrant => entrant.Method == each.Name) is { } trained ? $"{trained.Seconds:0.0}" : "-",
            }),
        ];
        return WithoutEmptyColumns(rows);
    }

    public static IEnumerable<string[]> Groups(string title, IEnumerable<Group> groups, string score) => WithoutEmptyColumns(
    [
        [title, "cases", score == "crps" ? "CRPS" : "Brier score", "skill", "95% interval", "bias", "RMSE", "spread", "coverage", "adjusted p"],
        .. groups.Select(group => new[]
        {
            group.Label, $"{group["cases"]:0}", Number(group[score]), Percent(group[$"{score}_skill"]), Interval(group, $"{score}_skill"), Number(group["bias"]), Number(group["rmse"]), Number(group["spread"]),
            Percent(group["coverage"]), double.IsNaN(group["p_adjusted"]) ? "-" : group["p_adjusted"] < 0.001 ? "<0.001" : $"{group["p_adjusted"]:0.000}",
        }),
    ]);

    public static IEnumerable<string[]> Events(Scorecard card, Quantity quantity) => WithoutEmptyColumns(
    [
        [$"above [{quantity.Units}]", "happens", "Brier score", "skill", "ROC area", "CRPS above", "CRPS below"],
        .. card.Events.Select(each => new Group($"{each.Threshold:0.####}", each.Scores)).Select(group => new[]
        {
            group.Label, Percent(group["base_rate"]), Number(group["brier"]), Percent(group["brier_skill"]), Number(group["roc_area"]), Number(group["crps_above"]), Number(group["crps_below"]),
        }),
    ]);

    public static IEnumerable<string[]> Influences(Explanation explanation) => WithoutEmptyColumns(
    [
        ["input", "rise in CRPS", "95% interval", "share restored by keeping the ensemble's"],
        .. explanation.Influences.Select(each => new[]
        {
            each.Variable, Percent(each.Importance), each.Low is null ? "-" : $"{Percent(each.Low.Value)} to {Percent(each.High!.Value)}",
            each.Restored.Length == 0 ? "-" : string.Join(", ", each.Restored.OrderByDescending(kept => kept.Share).Take(4).Select(kept => $"{kept.Summary.Replace('_', ' ')} {100 * kept.Share:0}%")),
        }),
    ]);

    private static string Interval(Group group, string name) => double.IsNaN(group[$"{name}_low"]) ? "-" : $"{Percent(group[$"{name}_low"])} to {Percent(group[$"{name}_high"])}";

    private static IEnumerable<string[]> WithoutEmptyColumns(string[][] rows) => rows.Select(row => row.Where((_, column) => column == 0 || rows.Skip(1).Any(other => other[column] != "-")).ToArray());
}

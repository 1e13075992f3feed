using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Reports;

/// <summary>A result in words, as the terminal and the reports give it.</summary>
internal static class Sentences
{
    public static string Answer(VerificationResult result)
    {
        string score = result.MainScore;
        string name = ScoreTables.NameOf(score);
        string units = score == "crps" && result.Quantity.Units != "1" ? $" {result.Quantity.Units}" : "";
        Group all = result.Best.Overall;
        double skill = all[$"{score}_skill"];
        if (result.Reference is not { } reference || double.IsNaN(skill))
        {
            return $"{Subject(result)} has a {name} of {all[score]:G3}{units}{Coverage(all)}.";
        }

        string margin = $"{Text.Percent(Math.Abs(skill))} {(skill >= 0 ? "better" : "worse")}";
        string rival = reference.Name == "raw" ? "raw forecast" : reference.Name;
        string scores = $"{name} {all[score]:G3} against {reference.Overall[score]:G3}{units}";
        return $"{Subject(result)} is {margin} than the {rival} ({scores}), {Luck(all, score)}.";
    }

    public static string Answer(Explanation explanation)
    {
        Influence first = explanation.Influences[0];
        string change = explanation.Blends.Length > 0 ? "leaving it out" : "shuffling it";
        return $"{explanation.Method} relies most on {first.Variable}: {change} raises the CRPS of "
            + $"{explanation.Crps:G3} {explanation.Quantity.Units} by "
            + $"{Text.Percent(first.Importance)}.";
    }

    /// <summary>
    /// Whether the best forecast is significantly better than the next. Empty where there is only one.
    /// </summary>
    public static string BestAgainstNext(VerificationResult result)
    {
        if (result.BestAgainstNext is not { Skill: not double.NaN } margin)
        {
            return "";
        }

        string verdict = margin.Interval switch
        {
            null => "but the period is too short to tell whether that is significant",
            var (low, high) => $"which is {(low > 0 ? "" : "not ")}significant "
                + $"(95% interval: {Text.Percent(low)} to {Text.Percent(high)})",
        };
        return $"{margin.Best} is {Text.Percent(margin.Skill)} better than the next, {margin.Next}, {verdict}.";
    }

    public static string Basis(VerificationResult result)
    {
        Scorecard card = result.Cards[0];
        string cases = Text.Count((long)card.Overall["cases"], "case");
        string origin = result.Cards.Any(each => each.HasQuantileMembers)
            ? " Members that were made as quantiles are scored as such."
            : "";
        string where = result.IsGrid ? "on a grid" : $"at {Text.Count(card.ByPlace.Length, result.Place)}";
        return $"{result.Quantity.Name} [{result.Quantity.Units}]: {cases} {where}, "
            + $"from the cycles of {Text.Period(result.Period)}.{origin}";
    }

    /// <summary>Empty where the period is too short to have such forecasts.</summary>
    public static string Extremes(VerificationResult result)
    {
        if (result.Best.Extremes is not { } group || !group.Has("crps"))
        {
            return "";
        }

        string skill = group.Has("crps_skill") ? $", which is a skill of {Text.Percent(group["crps_skill"])}" : "";
        return $"In the {group.Label} of forecasts ({Text.Count((long)group["cases"], "case")}), "
            + $"it has a CRPS of {group["crps"]:G3}{skill}{Coverage(group)}.";
    }

    private static string Subject(VerificationResult result)
    {
        string best = result.Best.Name;
        if (best == "forecast")
        {
            return "The forecast";
        }

        // A reference that is itself a method may be ahead of all the others.
        string others = result.Reference is { Name: not "raw" } ? "other forecasts" : "methods";
        return result.Cards.Length > 2 ? $"{best} does best of {result.Cards.Length - 1} {others}. It" : best;
    }

    private static string Coverage(Group all)
    {
        if (!all.Has("coverage"))
        {
            return "";
        }

        return $", and its {100 * all["coverage_nominal"]:0}% interval holds {100 * all["coverage"]:0}% of the "
            + "observations";
    }

    private static string Luck(Group all, string score)
    {
        double low = all[$"{score}_skill_low"];
        double high = all[$"{score}_skill_high"];
        if (double.IsNaN(low))
        {
            return "but the period is too short to tell that from luck";
        }

        return low * high > 0 ? "which is more than luck" : "which could be luck";
    }
}

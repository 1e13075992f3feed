namespace PPSuite.Engine;

/// <summary>The pages that --report writes.</summary>
internal static class ReportPages
{
    private const int StationsShown = 30;

    public static string Of(Verification result, string title) => Html.Page(title, Html.Of($"{Opening(result, [])}{Evidence(result)}"));

    public static string Of(Comparison comparison, string title) => Html.Page(title, Html.Of($"""
        {Opening(comparison.Seen, comparison.Entrants)}<p class="note">All methods were trained on the cycles of {Text.Period(comparison.Trained)}.</p>
        {comparison.Entrants.Where(each => each.Failure is not null).Select(each => Html.Of($"<p class=\"alert\">{each.Method} failed: {each.Failure}</p>"))}
        {(comparison.Unseen is not { } unseen ? Html.None : Html.Of($"<h2>At stations held out of training</h2><p>{ScoreTables.Answer(unseen)}</p>{Html.Table(ScoreTables.Ranking(unseen, []))}<p class=\"note\">{Text.Some(comparison.HeldOut, 40)}</p>"))}
        {Evidence(comparison.Seen)}
        """));

    public static string Of(Explanation explanation, string title) => Html.Page(title, Html.Of($"""
        <p class="answer">{Answer(explanation)}</p>
        <p class="note">{Text.Count(explanation.Cases, "case")} from {Text.Count(explanation.Cycles.Length, "cycle")} ({Text.Period(explanation.Cycles)}). Inputs that say the same thing share their importance.</p>
        {Html.Table(ScoreTables.Influences(explanation), "text")}
        {Html.Figures([
            .. new[] { explanation.Influences, explanation.Influences[1..] }.Where((some, index) => index == 0 || some.Length > 1).Select((some, index) =>
                Html.Figure(index == 0 ? "Importance of each input" : "The same, without the first", Charts.Bars("Rise in CRPS [%]", [.. some.Select(each => (each.Variable, 100 * each.Importance))]), "When the input is taken from another case.")),
            Html.Figure("Importance of each lead for each other", explanation.Leads.Length < 2 ? Html.None : Charts.Matrix("Shuffled input lead [h]", "Output lead [h]", "Rise in CRPS [%]",
                [.. explanation.Leads.Select(lead => lead.TotalHours)], [.. explanation.ByLead.Select(row => row.Select(value => 100 * value).ToArray())]), "Colour off the diagonal shows that the model uses other leads."),
            .. explanation.Influences.Where(each => each.Restored.Length > 0).Select(each => Html.Figure($"Within the ensemble of {each.Variable}",
                Charts.Bars("Share of the rise restored [%]", [.. each.Restored.Select(kept => (kept.Summary.Replace('_', ' '), 100 * kept.Share))]), "At 100%, that summary is all that the model needs of the ensemble.")),
        ])}
        """));

    public static string Answer(Explanation explanation) =>
        $"{explanation.Method} relies most on {explanation.Influences[0].Variable}: shuffling it raises the CRPS of {explanation.Crps:G3} {explanation.Quantity.Units} by {ScoreTables.Percent(explanation.Influences[0].Importance)}.";

    private static Html Opening(Verification result, Entrant[] entrants) => Html.Of($"""
        <p class="answer">{ScoreTables.Answer(result)}</p><p class="note">{ScoreTables.Basis(result)} A lower {ScoreTables.ScoreName(result)} is better, and spread/error should be 1.</p>
        {Html.Table(ScoreTables.Ranking(result, entrants))}
        """);

    private static Html Evidence(Verification result)
    {
        (Scorecard best, string score, string units) = (ScoreTables.Best(result), ScoreTables.MainScore(result), result.Quantity.Units);
        (Scorecard[] ranked, string scoreAxis, Fan fan) = (ScoreTables.Ranked(result), score == "crps" ? $"CRPS [{units}]" : "Brier score [0 to 1]", result.Fans[Array.IndexOf(result.Cards, best)]);
        Scorecard[] pair = result.Reference is { } reference ? [best, reference] : [best];
        int Style(Scorecard card) => card == result.Reference ? -1 : Array.IndexOf([.. ranked.Where(each => each != result.Reference)], card);
        IEnumerable<Curve> Curves(IEnumerable<Scorecard> cards, Func<Scorecard, IEnumerable<(double, double)>> points) => cards.Select(card => new Curve(card.Name, Style(card), points(card)));
        static IEnumerable<(double, double)> Along(Group[] groups, string name, double across = 1, double up = 1) => groups.Select(group => (across * double.Parse(group.Label, System.Globalization.CultureInfo.InvariantCulture), up * group[name]));
        (double, double)[] diagonal = [(0, 0), (100, 100)];
        Html Section(string title, Group[] groups) => groups.Length < 2 ? Html.None : Html.Table(ScoreTables.Groups(title, groups, score));
        return Html.Of($"""
            <h2>Skill and calibration</h2>
            {Html.Figures([
                Html.Figure($"{ScoreTables.ScoreName(result)} by lead", Charts.Lines("Lead [h]", scoreAxis, Curves(ranked, card => Along(card.ByLead, score))), "Lower is better."),
                Html.Figure("Spread against error", Charts.Lines("Lead [h]", $"RMSE and spread [{units}]", [new($"{best.Name}: RMSE", 0, Along(best.ByLead, "rmse")), new($"{best.Name}: spread", 1, Along(best.ByLead, "spread"))]), "The two should be close."),
                .. pair.Select(card => Html.Figure($"{(card.Ranks.Length > 0 ? "Rank" : "PIT")} histogram: {card.Name}",
                    card.Ranks.Length > 0 ? Charts.Histogram("Rank of the observation among the members", card.Ranks, 0.5, 1, Style(card)) : Charts.Histogram("Forecast percentile of the observation [%]", card.Pit, 0, 10, Style(card)),
                    $"Flat is calibrated. A U is too sure of itself, and a slope is biased. Reliability index {card.Overall["reliability_index"]:0.00}, where 0 is flat.")),
                .. best.Events.Select((each, index) => Html.Figure($"Reliability: above {each.Threshold:0.####} {units}", Charts.Lines("Forecast probability [%]", "Observed frequency [%]",
                    Curves(pair, card => card.Events[index].Reliability.Where(bin => bin.Share * best.Overall["cases"] >= 10).Select(bin => (100 * bin.Probability, 100 * bin.Frequency))), diagonal),
                    $"On the diagonal, probabilities mean what they say. It happened in {ScoreTables.Percent(each.Scores["base_rate"])} of cases. Bins of under 10 cases are left out.")).Take(6),
                .. best.Events.Index().TakeLast(1).Select(each => Html.Figure($"ROC: above {each.Item.Threshold:0.####} {units}", Charts.Lines("False alarm rate [%]", "Hit rate [%]",
                    Curves(pair, card => card.Events[each.Index].Roc.Select(point => (100 * point.FalseAlarms, 100 * point.Hits))), diagonal), "Nearer the top left corner tells events from non-events better.")),
                Html.Figure(result.HasReference ? $"Map of skill: {best.Name}" : $"Map of the {ScoreTables.ScoreName(result)}", Charts.Map(result.HasReference ? "Skill [%]" : scoreAxis,
                    best.ByPlace.Select(place => (place.Position, result.HasReference ? 100 * place[$"{score}_skill"] : place[score])), result.HasReference, result.IsGrid), result.HasReference ? "Blue is better than the reference, and orange worse." : "Darker is better."),
                Html.Figure($"{best.Name} at {fan.Place}", Charts.Fan(fan.Points, result.Quantity, result.Reference?.Name ?? ""), fan.Points is not [var first, ..] ? ""
                    : $"{(fan.Points.All(point => point.Cycle == first.Cycle) ? $"The cycle of {Text.Time(first.Cycle)}" : $"The latest cycles, at a lead of {Text.Hours(first.Lead)} h")}. Nine in ten observations should lie in the pale band."),
                Html.Figure("Quantile skill", Charts.Lines("Percentile [%]", "Skill [%]", Curves(ranked.Where(card => card != result.Reference), card => Along(card.ByLevel, "skill", 100, 100)), [(0, 0), (100, 0)], fromZero: false), "Above zero is better than the reference."),
            ])}
            <h2>{best.Name} in detail</h2>
            {Html.Table(ScoreTables.Events(best, result.Quantity))}{Section("season", best.BySeason)}{Section("height", best.ByHeight)}{Section("forecast percentile", best.ByPercentile)}{Section("lead [h]", best.ByLead)}
            {(result.IsGrid ? Html.None : Html.Table(ScoreTables.Groups(best.ByPlace.Length > StationsShown ? $"the {StationsShown} worst stations" : "station, worst first",
                best.ByPlace.OrderBy(place => result.HasReference ? place[$"{score}_skill"] : -place[score]).Take(StationsShown), score)))}
            """);
    }
}

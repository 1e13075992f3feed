using PPSuite.Engine.Blends;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Reports;

/// <summary>The pages that --report writes.</summary>
internal static class ReportPages
{
    private const int MostHeldOutNamed = 40;

    public static string Of(JointResult result, string title)
    {
        IEnumerable<Html> sections = result.Variables.Select(each =>
            Html.Of($"{Heading(each, result.Variables.Length)}{Opening(each, [])}{new EvidenceSection(each).ToHtml()}")
        );
        Html together = result.Together.Count == 0 ? Html.None : Html.Table(ScoreTables.Together(result));
        return Html.Page(title, Html.Of($"{together}{sections}"));
    }

    public static string Of(Comparison[] comparisons, string title) =>
        Html.Page(
            title,
            Html.Of($"{comparisons.Select(each => Html.Of($"{Heading(each, comparisons.Length)}{Section(each)}"))}")
        );

    private static Html Heading(VerificationResult result, int variables) =>
        variables > 1 ? Html.Of($"<h1>{result.Quantity.Name}</h1>") : Html.None;

    private static Html Heading(Comparison comparison, int count) =>
        comparison.Title == "" ? Heading(comparison.Seen, count) : Html.Of($"<h1>{comparison.Title}</h1>");

    private static Html Section(Comparison comparison)
    {
        Html published = comparison.Published is null ? Html.None : Html.Table(ComparisonTables.Main(comparison));
        Html opening = Opening(comparison.Seen, comparison.Entrants);
        Html trained = Html.Of(
            $"<p class=\"note\">All methods were trained on the cycles of {Text.Period(comparison.Trained)}. {comparison.Design}</p>"
        );
        IEnumerable<Html> failures = comparison.Failed.Select(each =>
            Html.Of($"<p class=\"alert\">{each.Method} failed: {each.Failure}</p>")
        );
        Html evidence = new EvidenceSection(comparison.Seen).ToHtml();
        Html weights = Html.Figures(
            comparison.Blends.Select(each => WeightsFigure(each.Weights, $"Weights of the sources: {each.Method}"))
        );
        return Html.Of($"{published}{opening}{trained}\n{failures}\n{HeldOut(comparison)}\n{weights}{evidence}");
    }

    public static string Of(Explanation explanation, string title)
    {
        string basis =
            $"{Text.Count(explanation.Cases, "case")} from {Text.Count(explanation.Cycles.Length, "cycle")} "
            + $"({Text.Period(explanation.Cycles)})";
        return Html.Page(
            title,
            Html.Of(
                $"""
<p class="answer">{Sentences.Answer(explanation)}</p>
<p class="note">{basis}. Inputs that say the same thing share their importance.</p>
{Html.Table(ScoreTables.Influences(explanation), "text")}
{Html.Figures(Figures(explanation))}
"""
            )
        );
    }

    public static Html WeightsFigure(BlendWeights blend, string title)
    {
        IEnumerable<Curve> curves = blend.Sources.Select(
            (name, source) =>
                new Curve(
                    name,
                    source,
                    blend.LeadHours.Zip(blend.Weights, (hours, weights) => (hours, weights[source]))
                )
        );
        return Html.Figure(title, Charts.Lines("Lead [h]", "Weight", curves), "With all the sources there.");
    }

    private static Html Opening(VerificationResult result, Entrant[] entrants)
    {
        string note =
            $"{Sentences.Basis(result)} A lower {ScoreTables.NameOf(result.MainScore)} is better, "
            + "and spread/error should be 1.";
        return Html.Of(
            $"""
<p class="answer">{Sentences.Answer(result)}</p>
            <p>{Sentences.BestAgainstNext(result)} {Sentences.Extremes(result)}</p><p class="note">{note}</p>
{Html.Table(ScoreTables.Ranking(result, entrants))}{Coherence(result)}
"""
        );
    }

    private static Html Coherence(VerificationResult result)
    {
        const string Note =
            "How the members go together. Lower energy and variogram scores are better. "
            + "Their central interval should hold a mean or a change as often as it holds one value.";
        string[][] table = [.. ScoreTables.Coherence(result)];
        return table.Length > 1 ? Html.Of($"<p class=\"note\">{Note}</p>{Html.Table(table)}") : Html.None;
    }

    private static Html HeldOut(Comparison comparison)
    {
        if (comparison.Unseen is not { } unseen)
        {
            return Html.None;
        }

        Html table = Html.Table(ScoreTables.Ranking(unseen, []));
        Html stations = Html.Of($"<p class=\"note\">{Text.Some(comparison.HeldOut, MostHeldOutNamed)}</p>");
        return Html.Of($"<h2>At stations held out of training</h2><p>{Sentences.Answer(unseen)}</p>{table}{stations}");
    }

    private static IEnumerable<Html> Figures(Explanation explanation)
    {
        yield return Importances("Importance of each input", explanation.Influences);
        foreach (BlendWeights blend in explanation.Blends)
        {
            yield return WeightsFigure(blend, "Weights of the sources");
        }

        if (explanation.Influences.Length > 2)
        {
            yield return Importances("The same, without the first", explanation.Influences[1..]);
        }

        if (explanation.Leads.Length > 1)
        {
            yield return BetweenLeads(explanation);
        }

        foreach (Influence influence in explanation.Influences.Where(each => each.Restored.Length > 0))
        {
            yield return WithinEnsemble(influence);
        }
    }

    private static Html Importances(string title, Influence[] influences)
    {
        Html chart = Charts.Bars(
            "Rise in CRPS [%]",
            [.. influences.Select(each => (each.Variable, 100 * each.Importance))]
        );
        return Html.Figure(title, chart, "When the input is taken from another case, or a source is left out.");
    }

    private static Html BetweenLeads(Explanation explanation)
    {
        double[] hours = [.. explanation.Leads.Select(lead => lead.TotalHours)];
        double[][] rises = [.. explanation.ByLead.Select(row => row.Select(value => 100 * value).ToArray())];
        Html chart = Charts.Matrix("Shuffled input lead [h]", "Output lead [h]", "Rise in CRPS [%]", hours, rises);
        return Html.Figure(
            "Importance of each lead for each other",
            chart,
            "Colour off the diagonal shows that the model uses other leads."
        );
    }

    private static Html WithinEnsemble(Influence influence)
    {
        Html chart = Charts.Bars(
            "Share of the rise restored [%]",
            [.. influence.Restored.Select(kept => (kept.Summary.Replace('_', ' '), 100 * kept.Share))]
        );
        return Html.Figure(
            $"Within the ensemble of {influence.Variable}",
            chart,
            "At 100%, that summary is all that the model needs of the ensemble."
        );
    }
}

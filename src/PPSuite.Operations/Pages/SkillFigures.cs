using PPSuite.Engine.Reports;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Pages;

/// <summary>The charts of skill over time on the page of models.</summary>
internal static class SkillFigures
{
    private const string Across = "Cycle [UTC]";

    public static string MarginOf(double crps, double rivalCrps) =>
        $"{Text.Percent(Math.Abs(1 - crps / rivalCrps))} {(crps <= rivalCrps ? "better" : "WORSE")}";

    public static Html AgainstRaw(Pipeline pipeline, string variable, RollingSkill skill)
    {
        string reference = pipeline.IsTarget(variable) ? "climatology" : "raw forecast";
        string caption =
            $"CRPS {skill.Crps:G3} against {skill.RawCrps:G3} {skill.Units}, "
            + $"over {Text.Count(skill.Cycles, "calibrated cycle")} of the last {RollingSkill.Period.Days} days. "
            + "Lower is better.";
        return Html.Figure(
            $"{variable} against the {reference}: {MarginOf(skill.Crps, skill.RawCrps)}",
            Pair(skill.ByCycle, "issued", reference, $"CRPS [{skill.Units}]"),
            caption
        );
    }

    public static Html AgainstSources(string variable, RollingSkill skill)
    {
        IEnumerable<Curve> curves = skill.BySource.Select(
            (source, index) =>
                new Curve(
                    source.Key,
                    index,
                    source.Value.Select(each => (Charts.Time(each.Cycle), 100 * (1 - each.Crps / each.RivalCrps)))
                )
        );
        string[] unscored = [.. skill.BySource.Where(source => source.Value.Length == 0).Select(source => source.Key)];
        string caption =
            "How much lower the CRPS of the blend is than that of each raw source, on the cases that the source has."
            + (
                unscored.Length > 0 ? $" Not scored, for want of the same cycles and leads: {Text.Some(unscored)}." : ""
            );
        return Html.Figure(
            $"{variable} against each source",
            Charts.Lines(Across, "Skill [%]", curves, fromZero: false, isOverTime: true),
            caption
        );
    }

    public static Html OfShadow(Shadow shadow, VariableScore score)
    {
        string rival = shadow.Rival is { } id ? $"model {id}, in force" : "raw forecast";
        return Html.Figure(
            $"{score.Variable}: shadow model {shadow.Model} is {MarginOf(score.Crps, score.RivalCrps)}",
            Pair(score.ByCycle, $"shadow model {shadow.Model}", rival, "CRPS"),
            $"CRPS {score.Crps:G3} against {score.RivalCrps:G3}: {score.Significance()}."
        );
    }

    private static Html Pair(CycleScore[] scores, string own, string rival, string up) =>
        Charts.Lines(
            Across,
            up,
            [
                new(own, Style: 0, scores.Select(each => (Charts.Time(each.Cycle), each.Crps))),
                new(rival, Style: -1, scores.Select(each => (Charts.Time(each.Cycle), each.RivalCrps))),
            ],
            isOverTime: true
        );
}

using PPSuite.Engine.Verification;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Operations.State;

/// <summary>
/// One variable's CRPS against a rival's, and the 95% interval of the skill where the record is long enough.
/// </summary>
internal sealed record VariableScore(
    string Variable,
    double Crps,
    double RivalCrps,
    double? SkillLow,
    double? SkillHigh
)
{
    public CycleScore[] ByCycle { get; set; } = [];

    public static VariableScore Of(VerificationResult result)
    {
        double? Score(string name) => result.Scores.TryGetValue(name, out double value) ? value : null;

        return new(
            result.Quantity.Name,
            Score("crps")!.Value,
            Score("reference_crps") ?? 0,
            Score("crps_skill_low"),
            Score("crps_skill_high")
        )
        {
            ByCycle = CycleScore.AllOf(result),
        };
    }

    /// <summary>Several variables have no common unit, so each counts by its ratio to the rival's.</summary>
    public static (double Crps, double RivalCrps) Overall(VariableScore[] scores) =>
        scores is [var only]
            ? (only.Crps, only.RivalCrps)
            : (scores.Average(each => each.RivalCrps > 0 ? each.Crps / each.RivalCrps : 1), 1);

    /// <summary>As in "CRPS 0.5120 against 0.5302".</summary>
    public static string Describe(VariableScore[] scores)
    {
        string Pair(VariableScore each) =>
            $"{(scores.Length > 1 ? $"{each.Variable} " : "")}{each.Crps:0.0000} against {each.RivalCrps:0.0000}";

        return $"CRPS {string.Join(", ", scores.Select(Pair))}";
    }

    public string Significance()
    {
        if (SkillLow is not { } low || SkillHigh is not { } high)
        {
            return "too few days to tell from chance";
        }

        string verdict = (low > 0, high < 0) switch
        {
            (true, _) => "significantly better",
            (_, true) => "significantly worse",
            _ => "not significant",
        };
        return $"{verdict} (skill {Text.Percent(low)} to {Text.Percent(high)})";
    }
}

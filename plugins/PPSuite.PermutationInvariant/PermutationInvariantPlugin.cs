namespace PPSuite.PermutationInvariant;

/// <summary>The networks of Höhlein, Schulz, Westermann and Lerch (2024), which read the ensemble as a set.</summary>
public sealed class PermutationInvariantPlugin : IPlugin
{
    private static readonly HeadChoice Parametric = new("parametric");
    private static readonly HeadChoice Bernstein = new("bernstein")
    {
        Degree = 12,
        Ordering = "accumulate",
        PaperLevels = 99,
    };

    public IEnumerable<IMethod> Methods =>
        [
            new SetMethod(
                "ed-drn",
                "Encodes each member and pools them, to a parametric distribution.",
                Parametric,
                attends: false
            )
            {
                UsualSeconds = 40,
            },
            new SetMethod(
                "ed-bqn",
                "Encodes each member and pools them, to a Bernstein quantile function.",
                Bernstein,
                attends: false
            )
            {
                UsualSeconds = 60,
            },
            new SetMethod(
                "st-drn",
                "A set transformer over the members, to a parametric distribution.",
                Parametric,
                attends: true
            )
            {
                UsualSeconds = 120,
            },
            new SetMethod(
                "st-bqn",
                "A set transformer over the members, to a Bernstein quantile function.",
                Bernstein,
                attends: true
            )
            {
                UsualSeconds = 140,
            },
        ];
}

namespace PPSuite.PermutationInvariant;

/// <summary>The networks of Höhlein, Schulz, Westermann and Lerch (2024), which read the ensemble as a set.</summary>
public sealed class PermutationInvariantPlugin : IPlugin
{
    private static readonly HeadChoice Parametric = new("parametric"), Bernstein = new("bernstein") { Degree = 12, Ordering = "accumulate", PaperLevels = 99 };

    public IEnumerable<IMethod> Methods =>
    [
        new SetMethod("ed-drn", "Encodes each member and pools them, to a parametric distribution.", Parametric, attends: false),
        new SetMethod("ed-bqn", "Encodes each member and pools them, to a Bernstein quantile function.", Bernstein, attends: false),
        new SetMethod("st-drn", "A set transformer over the members, to a parametric distribution.", Parametric, attends: true),
        new SetMethod("st-bqn", "A set transformer over the members, to a Bernstein quantile function.", Bernstein, attends: true),
    ];
}

internal sealed class SetMethod(string name, string summary, HeadChoice head, bool attends) : StationNetwork(name, summary, MethodKind.Ensemble, head,
    MethodOption.Choice("pooling", "attention", "How the members' encodings become one.", "attention", "mean", "extremum"),
    MethodOption.Count("heads", "by preset", "Attention heads. They must divide the width.", 1, 64))
{
    protected override Recipe Paper => new() { Width = 64, Depth = 3, Networks = 10, Epochs = 250, LearningRate = 5e-4, Patience = 10, Pace = Pace.Constant };

    protected override Recipe Sized(long rows) => base.Sized(rows) with { Width = 32, Depth = attends ? 1 : 2, Batch = 96, Members = 8, Epochs = 25, Steps = 150, Patience = 4 };

    protected override bool ReadsMembers(ModelSetup setup, bool isPaper) => true;

    protected override IBackbone Build(BackboneContext context)
    {
        int heads = context.Options.Count("heads", context.IsPaper ? 8 : 2);
        return context.Recipe.Width % heads == 0
            ? new SetNetwork(context, attends, heads, context.Options.Text("pooling", "attention"))
            : throw new InputException($"A width of {context.Recipe.Width} cannot be split among {heads} heads. Change --set width or --set heads.");
    }
}

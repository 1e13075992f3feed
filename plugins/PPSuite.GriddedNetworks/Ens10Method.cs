namespace PPSuite.GriddedNetworks;

internal sealed class Ens10Method(
    string name,
    string summary,
    (int Usual, int Paper) widths,
    Func<GridContext, IGridBackbone> build
) : GridNetwork(name, summary, Domains.Grids, new("parametric"), ["paper"])
{
    protected override bool ReadsMembers => false;

    /// <summary>The paper has μ = m + s·o₁ and σ = s·exp(o₂).</summary>
    protected override bool ScalesBySpread(string preset) => preset == "paper";

    protected override Recipe RecipeOf(string preset, Recipe usual)
    {
        if (preset == "paper")
        {
            return new()
            {
                Width = widths.Paper,
                Batch = 8,
                Epochs = 10,
                Pace = Pace.Constant,
            };
        }

        bool isLinear = widths.Usual == 1;
        return usual with { Width = widths.Usual, Epochs = 20, LearningRate = isLinear ? 2e-2 : 5e-3 };
    }

    protected override IGridBackbone Build(GridContext context) => build(context);
}

namespace PPSuite.GriddedNetworks;

/// <summary>The baselines of ENS-10 (Ashkboos et al. 2022). Each reads the mean and the spread of every variable.</summary>
public sealed class GriddedNetworksPlugin : IPlugin
{
    public IEnumerable<IMethod> Methods =>
    [
        new Ens10Method("grid-emos", "One linear fit for the whole grid.", (Usual: 1, Paper: 1), context => new GlobalFit(context)),
        new Ens10Method("grid-mlp", "One hidden layer, at each point alike.", (Usual: 64, Paper: 128), context => new PointNetwork(context)),
        new Ens10Method("lenet", "Three convolutions about each point, then a hidden layer.", (Usual: 32, Paper: 64), context => new LeNet(context)),
        new Ens10Method("unet", "A U-Net of three levels.", (Usual: 16, Paper: 32), context => new UNet(context)),
    ];
}

internal sealed class Ens10Method(string name, string summary, (int Usual, int Paper) widths, Func<GridContext, IGridBackbone> build)
    : GridNetwork(name, summary, Domains.Grids, new("parametric"), ["paper"])
{
    protected override bool ReadsMembers => false;

    /// <summary>The paper has μ = m + s·o₁ and σ = s·exp(o₂).</summary>
    protected override bool ScalesBySpread(string preset) => preset == "paper";

    protected override Recipe RecipeOf(string preset, Recipe usual) =>
        preset == "paper" ? new() { Width = widths.Paper, Batch = 8, Epochs = 10, Pace = Pace.Constant } : usual with { Width = widths.Usual, Epochs = 20, LearningRate = widths.Usual == 1 ? 2e-2 : 5e-3 };

    protected override IGridBackbone Build(GridContext context) => build(context);
}

namespace PPSuite.Anet;

/// <summary>The networks of Mlakar, Merše and Faganeli Pucer (2023): all leads and all stations in one model.</summary>
public sealed class AnetPlugin : IPlugin
{
    public IEnumerable<IMethod> Methods =>
    [
        new Anet1(),
        new Anet2("anet2", "All leads at once, with a spline flow.", new("flow")),
        new Anet2("anet2-norm", "All leads at once, with a parametric distribution.", new("parametric") { Loss = "log" }),
        new Anet2("anet2-bern", "All leads at once, with a Bernstein quantile function.", new("bernstein") { Degree = 12, PaperLevels = 100 }),
    ];
}

internal abstract class AnetMethod(string name, string summary, MethodKind kind, HeadChoice head, params MethodOption[] options) : StationNetwork(name, summary, kind, head, options)
{
    protected override bool JoinsLeads => true;

    protected override Recipe Paper => new() { Width = 128, Depth = 4, Epochs = 200, WeightDecay = 1e-6, Patience = 30, Plateau = (10, 0.9) };

    protected override Recipe Sized(long rows) => base.Sized(rows) with { Batch = 64, Steps = 120, Epochs = 40, LearningRate = 2e-3, WeightDecay = Math.Clamp(0.5 / Math.Max(rows, 1), 1e-6, 1e-3) };
}

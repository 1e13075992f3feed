namespace PPSuite.Anet;

/// <summary>The networks of Mlakar, Merše and Faganeli Pucer (2023): all leads and all stations in one model.</summary>
public sealed class AnetPlugin : IPlugin
{
    public IEnumerable<IMethod> Methods =>
        [
            new Anet1() { UsualSeconds = 18 },
            new Anet2("anet2", "All leads at once, with a spline flow.", new("flow")) { UsualSeconds = 16 },
            new Anet2(
                "anet2-norm",
                "All leads at once, with a parametric distribution.",
                new("parametric") { Loss = "log" }
            )
            {
                UsualSeconds = 10,
            },
            new Anet2(
                "anet2-bern",
                "All leads at once, with a Bernstein quantile function.",
                new("bernstein") { Degree = 12, PaperLevels = 100 }
            )
            {
                UsualSeconds = 24,
            },
        ];
}

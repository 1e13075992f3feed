namespace PPSuite.Regression;

/// <summary>
/// The eight models of Landry, Charantonis and Monteleoni (2024): two backbones, each with four heads.
/// </summary>
public sealed class RegressionPlugin : IPlugin
{
    public IEnumerable<IMethod> Methods =>
        [
            new LinearMethod("mos", "Linear regression to one value.", "point"),
            new LinearMethod("linear-emos", "A parametric distribution, linear in all predictors.", "parametric")
            {
                UsualSeconds = 3,
            },
            new LinearMethod("lqr", "Linear quantile regression.", "quantile") { UsualSeconds = 8 },
            new LinearMethod("lbq", "A Bernstein quantile function, linear in all predictors.", "bernstein")
            {
                UsualSeconds = 22,
            },
            new NetworkMethod("dnn", "A network that gives one value.", "point"),
            new NetworkMethod("drn", "A network that gives a parametric distribution.", "parametric")
            {
                UsualSeconds = 12,
            },
            new NetworkMethod("qrn", "A network that gives quantiles.", "quantile") { UsualSeconds = 15 },
            new NetworkMethod("bqn", "A network that gives a Bernstein quantile function.", "bernstein")
            {
                UsualSeconds = 30,
            },
        ];
}

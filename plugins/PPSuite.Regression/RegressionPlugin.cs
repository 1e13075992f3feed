namespace PPSuite.Regression;

/// <summary>
/// The eight models of Landry, Charantonis and Monteleoni (2024): two backbones, each with four heads.
/// </summary>
public sealed class RegressionPlugin : IPlugin
{
    public IEnumerable<IMethod> Methods =>
        [
            new LinearMethod("mos", "Linear regression to one value.", "point"),
            new LinearMethod("linear-emos", "A parametric distribution, linear in all predictors.", "parametric"),
            new LinearMethod("lqr", "Linear quantile regression.", "quantile"),
            new LinearMethod("lbq", "A Bernstein quantile function, linear in all predictors.", "bernstein"),
            new NetworkMethod("dnn", "A network that gives one value.", "point"),
            new NetworkMethod("drn", "A network that gives a parametric distribution.", "parametric"),
            new NetworkMethod("qrn", "A network that gives quantiles.", "quantile"),
            new NetworkMethod("bqn", "A network that gives a Bernstein quantile function.", "bernstein"),
        ];
}

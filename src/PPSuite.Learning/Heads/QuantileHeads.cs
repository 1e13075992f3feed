namespace PPSuite.Learning;

/// <summary>A head that is trained by the pinball loss at some levels. Twice its mean approaches the CRPS.</summary>
internal abstract class PinballHead(double[] levels) : Head
{
    private readonly float[] _levels = [.. levels.Select(level => (float)level)];

    protected double[] Levels => levels;

    public override Tensor Loss(Tensor parameters, Tensor observed, Tensor? lower)
    {
        Tensor quantiles = Quantiles(parameters), miss = observed.unsqueeze(-1) - (lower is null ? quantiles : quantiles.AtLeast(lower.unsqueeze(-1)));
        return (miss.matmul(Constant(_levels, miss)) + (-miss).Relu().sum(-1)) * (2.0 / levels.Length);
    }

    /// <summary>The levels i / (n + 1), which aim at a flat rank histogram.</summary>
    protected static double[] Spaced(int count) => [.. Enumerable.Range(1, count).Select(i => i / (count + 1.0))];

    protected static Tensor Constant(float[] values, Tensor like) => tensor(values).to(like.dtype, like.device);

    protected abstract Tensor Quantiles(Tensor parameters);
}

/// <summary>Quantiles, sorted so that they cannot cross.</summary>
internal sealed class QuantileHead(int count, Family start) : PinballHead(Spaced(count))
{
    private readonly float[] _start = [.. Spaced(count).Select(level => (float)start.Quantile(level) / start.NormalScale())];

    public override int Outputs => count;

    public override Tensor Parameters(Tensor outputs) => (outputs + Constant(_start, outputs)).sort(-1).Values;

    public override DistributionForecast Forecast(float[][] parameters, float[] locations, float[] scales, WorkingScale scale) =>
        new QuantileForecast(scale, Levels, Rescale(Mean(parameters), locations, scales));

    protected override Tensor Quantiles(Tensor parameters) => parameters;
}

/// <summary>A Bernstein quantile function. Its coefficients ascend, by sorting (Landry) or as cumulative softplus steps (Höhlein).</summary>
internal sealed class BernsteinHead(int degree, bool accumulates, int levels, Family start) : PinballHead(Spaced(levels))
{
    private readonly float[] _basis = [.. Spaced(levels).SelectMany(level => BernsteinForecast.Basis(degree, level)).Select(value => (float)value)];
    private readonly float[] _start = Start(degree, accumulates, start);

    public override int Outputs => degree + 1;

    public override Tensor Parameters(Tensor outputs)
    {
        Tensor shifted = outputs + Constant(_start, outputs);
        return accumulates ? cat([shifted.narrow(-1, 0, 1), nn.functional.softplus(shifted.narrow(-1, 1, degree))], -1).Accumulate() : shifted.sort(-1).Values;
    }

    public override DistributionForecast Forecast(float[][] parameters, float[] locations, float[] scales, WorkingScale scale) =>
        new BernsteinForecast(scale, degree, Rescale(Mean(parameters), locations, scales));

    protected override Tensor Quantiles(Tensor parameters) => parameters.matmul(Constant(_basis, parameters).view(Levels.Length, degree + 1).t());

    /// <summary>The polynomial smooths its coefficients, so the inner ones start a little narrow and the two ends wide.</summary>
    private static float[] Start(int degree, bool accumulates, Family family)
    {
        double[] coefficients = [.. Enumerable.Range(0, degree + 1).Select(j => family.Quantile((j + 0.5) / (degree + 1)) / family.NormalScale() * (j % degree == 0 ? 1.35 : 0.97))];
        return [.. coefficients.Select((value, j) => (float)(accumulates && j > 0 ? Math.Log(Math.Exp(value - coefficients[j - 1]) - 1) : value))];
    }
}

namespace PPSuite.Learning;

/// <summary>Quantiles, sorted so that they cannot cross.</summary>
internal sealed class QuantileHead(int count, Family start) : PinballHead(Spaced(count))
{
    private readonly float[] _start =
    [
        .. Spaced(count).Select(level => (float)start.Quantile(level) / start.NormalScale()),
    ];

    public override int Outputs => count;

    public override Tensor Parameters(Tensor outputs) => (outputs + Constant(_start, outputs)).sort(-1).Values;

    public override DistributionForecast Forecast(
        float[][] parameters,
        float[] locations,
        float[] scales,
        WorkingScale scale
    ) => new QuantileForecast(scale, Levels, Rescale(Mean(parameters), locations, scales));

    protected override Tensor Quantiles(Tensor parameters) => parameters;
}

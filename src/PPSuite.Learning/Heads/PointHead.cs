namespace PPSuite.Learning;

/// <summary>One value, by squared error.</summary>
internal sealed class PointHead : Head
{
    public override int Outputs => 1;

    public override Tensor Parameters(Tensor outputs) => outputs;

    public override Tensor Loss(Tensor parameters, Tensor observed, Tensor? lower)
    {
        Tensor value = parameters.squeeze(-1);
        if (lower is not null)
        {
            value = value.AtLeast(lower);
        }

        return (value - observed).square();
    }

    public override DistributionForecast Forecast(
        float[][] parameters,
        float[] locations,
        float[] scales,
        WorkingScale scale
    ) =>
        new LocationScaleForecast(
            scale,
            Family.Normal,
            Bounding.Plain,
            Rescale(Mean(parameters), locations, scales),
            new float[locations.Length]
        );
}

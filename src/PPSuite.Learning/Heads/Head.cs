namespace PPSuite.Learning;

/// <summary>
/// Turns a network's outputs into a distribution and a loss. It works in standard units, (value - location) / scale of
/// a first guess, and outputs of zero give that guess: roughly a standard normal.
/// </summary>
internal abstract class Head
{
    public abstract int Outputs { get; }

    /// <summary>
    /// True where the loss has the quantity's units, so that a case counts in proportion to its scale.
    /// </summary>
    public virtual bool LossScales => true;

    /// <summary>
    /// The distribution's parameters on (..., parameter) from the outputs on (..., output). There are as many of each.
    /// </summary>
    public abstract Tensor Parameters(Tensor outputs);

    /// <summary>
    /// The loss of each case. <paramref name="lower"/> is the quantity's bound in standard units, or null where it has
    /// none.
    /// </summary>
    public abstract Tensor Loss(Tensor parameters, Tensor observed, Tensor? lower);

    /// <summary>
    /// The forecast of several networks, from parameters on (network, point, parameter) and the first guess on the
    /// working scale.
    /// </summary>
    public abstract DistributionForecast Forecast(
        float[][] parameters,
        float[] locations,
        float[] scales,
        WorkingScale scale
    );

    /// <summary>The values of <see cref="Parameters"/>, for forecasting.</summary>
    public virtual float[] ParameterValues(Tensor outputs) => Parameters(outputs).ToFloats();

    /// <summary>Null where the head has no fused form.</summary>
    public virtual ILossKernel? Kernel(bool isBounded) => null;

    /// <summary>
    /// The networks' mean parameters. For quantiles and Bernstein coefficients this is the mean of the quantile
    /// functions.
    /// </summary>
    protected static float[] Mean(float[][] parameters)
    {
        var mean = new float[parameters[0].Length];
        foreach (float[] network in parameters)
        {
            TensorPrimitives.MultiplyAdd(network, 1f / parameters.Length, mean, mean);
        }

        return mean;
    }

    /// <summary>Takes values on (point, value) from standard units to the working scale, in place.</summary>
    protected static float[] Rescale(float[] values, float[] locations, float[] scales, Func<int, bool>? applies = null)
    {
        int size = values.Length / locations.Length;
        int[] chosen = [.. Enumerable.Range(0, size).Where(each => applies?.Invoke(each) != false)];
        for (int point = 0; point < locations.Length; point++)
        {
            foreach (int each in chosen)
            {
                values[point * size + each] = locations[point] + scales[point] * values[point * size + each];
            }
        }

        return values;
    }
}

namespace PPSuite.Learning;

/// <summary>A normal or logistic distribution, plain, truncated or censored, by its closed-form CRPS or its log loss. Parameters are location and scale.</summary>
internal sealed class ParametricHead(Family family, Bounding bounding, bool usesLogLoss = false) : Head
{
    private const double InverseRootPi = 0.5641895835477563, RootHalf = 0.7071067811865476;

    public override int Outputs => 2;

    public override bool LossScales => !usesLogLoss;

    public override Tensor Parameters(Tensor outputs) => stack([outputs.select(-1, 0), outputs.select(-1, 1).AtLeast(-7).AtMost(5).exp() / family.NormalScale()], -1);

    public override Tensor Loss(Tensor parameters, Tensor observed, Tensor? lower)
    {
        (Tensor location, Tensor scale) = (parameters.select(-1, 0), parameters.select(-1, 1));
        lower = bounding == Bounding.Plain ? null : lower;
        location = lower is not null && bounding == Bounding.Truncated ? location.AtLeast(lower - scale * StandardDistribution.DeepestTruncation) : location;
        (Tensor z, Tensor? l) = ((observed - location) / scale, lower is null ? null : (lower - location) / scale);
        return usesLogLoss ? LogLoss(z, l, scale) : scale * Crps(z, l);
    }

    public override DistributionForecast Forecast(float[][] parameters, float[] locations, float[] scales, WorkingScale scale)
    {
        float[] mean = Mean(parameters);
        return new LocationScaleForecast(scale, family, bounding,
            [.. locations.Select((location, point) => location + scales[point] * mean[2 * point])], [.. scales.Select((each, point) => each * mean[2 * point + 1])]);
    }

    public override ILossKernel? Kernel(bool isBounded) => usesLogLoss ? null : new ParametricKernel(family, isBounded ? bounding : Bounding.Plain);

    internal static Tensor LogNormalCdf(Tensor z) => (z.AtLeast(-12) * -RootHalf).erfc().log() - Math.Log(2);

    private static Tensor NormalDensity(Tensor x) => (x.square() * -0.5).exp() * (InverseRootPi * RootHalf);

    /// <summary>The formula is that of <see cref="CrpsKernel"/>.</summary>
    private Tensor Crps(Tensor z, Tensor? l)
    {
        if (l is null)
        {
            return z + 2 * TailIntegral(z) - (family == Family.Normal ? InverseRootPi : 1);
        }

        (Tensor above, Tensor tail) = (Survival(l), TailIntegral(l));
        Tensor squared = family == Family.Normal ? above * (2 * NormalDensity(l) - l * above) - InverseRootPi * Survival(l / RootHalf) : tail - above;
        return bounding == Bounding.Truncated ? z - l - 2 * (tail - TailIntegral(z)) / above + squared / above.square() : z - l - 2 * (tail - TailIntegral(z)) + squared;
    }

    private Tensor LogLoss(Tensor z, Tensor? l, Tensor scale)
    {
        Tensor LogCdf(Tensor x) => family == Family.Normal ? LogNormalCdf(x) : -nn.functional.softplus(-x);
        Tensor loss = scale.log() + (family == Family.Normal ? z.square() / 2 + Math.Log(2 * Math.PI) / 2 : z + 2 * nn.functional.softplus(-z));
        return l is null ? loss : bounding == Bounding.Truncated ? loss + LogCdf(-l) : Tensors.Either(z.le(l), -LogCdf(l), loss);
    }

    private Tensor Survival(Tensor x) => family == Family.Normal ? (x * RootHalf).erfc() / 2 : (-x).sigmoid();

    private Tensor TailIntegral(Tensor x) => family == Family.Normal ? NormalDensity(x) - x * Survival(x) : nn.functional.softplus(-x);
}

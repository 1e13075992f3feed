namespace PPSuite.Learning;

/// <summary>
/// A normal or logistic distribution, plain, truncated or censored, by its closed-form CRPS or its log loss. Parameters
/// are location and scale.
/// </summary>
internal sealed class ParametricHead(Family family, Bounding bounding, bool usesLogLoss = false) : Head
{
    public const int LeastLogScale = -7;
    public const int MostLogScale = 5;

    /// <summary>Below this score the normal CDF would leave single precision.</summary>
    public const int LowestScore = -12;

    private const double InverseRootPi = 0.5641895835477563;
    private const double RootHalf = 0.7071067811865476;

    public override int Outputs => 2;

    public override bool LossScales => !usesLogLoss;

    public override Tensor Parameters(Tensor outputs)
    {
        Tensor location = outputs.select(-1, 0);
        Tensor logScale = outputs.select(-1, 1).AtLeast(LeastLogScale).AtMost(MostLogScale);
        return stack([location, logScale.exp() / family.NormalScale()], -1);
    }

    public override Tensor Loss(Tensor parameters, Tensor observed, Tensor? lower)
    {
        Tensor location = parameters.select(-1, 0);
        Tensor scale = parameters.select(-1, 1);
        Tensor? bound = bounding == Bounding.Plain ? null : lower;
        if (bound is not null && bounding == Bounding.Truncated)
        {
            location = location.AtLeast(bound - scale * StandardDistribution.DeepestTruncation);
        }

        Tensor z = (observed - location) / scale;
        Tensor? l = bound is null ? null : (bound - location) / scale;
        return usesLogLoss ? LogLoss(z, l, scale) : scale * Crps(z, l);
    }

    public override DistributionForecast Forecast(
        float[][] parameters,
        float[] locations,
        float[] scales,
        WorkingScale scale
    )
    {
        float[] mean = Mean(parameters);
        float[] corrected = [.. locations.Select((location, point) => location + scales[point] * mean[2 * point])];
        float[] stretched = [.. scales.Select((each, point) => each * mean[2 * point + 1])];
        return new LocationScaleForecast(scale, family, bounding, corrected, stretched);
    }

    public override ILossKernel? Kernel(bool isBounded) =>
        usesLogLoss ? null : new ParametricKernel(family, isBounded ? bounding : Bounding.Plain);

    internal static Tensor LogNormalCdf(Tensor z) => (z.AtLeast(LowestScore) * -RootHalf).erfc().log() - Math.Log(2);

    private static Tensor NormalDensity(Tensor x) => (x.square() * -0.5).exp() * (InverseRootPi * RootHalf);

    /// <summary>The formula is that of <see cref="CrpsKernel"/>.</summary>
    private Tensor Crps(Tensor z, Tensor? l)
    {
        if (l is null)
        {
            return z + 2 * TailIntegral(z) - (family == Family.Normal ? InverseRootPi : 1);
        }

        Tensor above = Survival(l);
        Tensor tail = TailIntegral(l);
        Tensor squared =
            family == Family.Normal
                ? above * (2 * NormalDensity(l) - l * above) - InverseRootPi * Survival(l / RootHalf)
                : tail - above;
        if (bounding == Bounding.Truncated)
        {
            return z - l - 2 * (tail - TailIntegral(z)) / above + squared / above.square();
        }

        return z - l - 2 * (tail - TailIntegral(z)) + squared;
    }

    private Tensor LogLoss(Tensor z, Tensor? l, Tensor scale)
    {
        Tensor LogCdf(Tensor x) => family == Family.Normal ? LogNormalCdf(x) : -nn.functional.softplus(-x);
        Tensor StandardLoss() =>
            family == Family.Normal ? z.square() / 2 + Math.Log(2 * Math.PI) / 2 : z + 2 * nn.functional.softplus(-z);
        Tensor loss = scale.log() + StandardLoss();
        if (l is null)
        {
            return loss;
        }

        return bounding == Bounding.Truncated ? loss + LogCdf(-l) : Tensors.Either(z.le(l), -LogCdf(l), loss);
    }

    private Tensor Survival(Tensor x) => family == Family.Normal ? (x * RootHalf).erfc() / 2 : (-x).sigmoid();

    private Tensor TailIntegral(Tensor x) =>
        family == Family.Normal ? NormalDensity(x) - x * Survival(x) : nn.functional.softplus(-x);
}

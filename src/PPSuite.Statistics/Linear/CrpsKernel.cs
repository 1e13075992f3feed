using System.Numerics;
using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Statistics;

/// <summary>
/// The closed-form CRPS and its gradient. With S the survival function, A(x) and B(x) the integrals of S and S² beyond
/// x, z the standardised observation and l the bound, CRPS / σ = z - l - 2 (A(l) - A(z)) / p + B(l) / p², where p is
/// S(l) if truncated and 1 if censored.
/// </summary>
internal readonly struct CrpsKernel(Family family, Bounding bounding)
{
    private const float RootTwo = 1.41421356f;
    private const float InverseRootTwoPi = 0.39894228f;

    // Beyond these the tails are zero in single precision, and exp would only be slow.
    private const float FarthestLogistic = 40;
    private const float FarthestNormal = 9;

    private const float InverseRootPi = 0.56418958f;

    /// <returns>The CRPS, its derivatives by location and by log scale, and the mass above a censoring bound.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (V Crps, V ByLocation, V ByLogScale, V Wet) At(V location, V scale, V observed, V lower)
    {
        if (bounding == Bounding.Truncated)
        {
            location = Vector.Max(location, lower - StandardDistribution.DeepestTruncation * scale);
        }

        V z = (observed - location) / scale;
        (_, V sz, V az) = Tail(z);
        if (bounding == Bounding.Plain)
        {
            V plain = z + 2 * az - new V(family == Family.Normal ? InverseRootPi : 1);
            V slope = V.One - 2 * sz;
            return (scale * plain, -slope, scale * (plain - z * slope), V.One);
        }

        // The density f, S, A and B at the bound.
        V l = (lower - location) / scale;
        (V fl, V sl, V al) = Tail(l);
        V bl = family == Family.Normal ? sl * (2 * fl - l * sl) - InverseRootPi * Tail(RootTwo * l).Survival : al - sl;
        V p = bounding == Bounding.Truncated ? sl : V.One;
        V crps = z - l - 2 * (al - az) / p + bl / (p * p);
        V byZ = V.One - 2 * sz / p;
        V byL = bounding == Bounding.Truncated ? 2 * fl / (p * p) * (bl / p - al + az) : -(V.One - sl) * (V.One - sl);
        V wet = bounding == Bounding.Censored ? sl : V.One;
        return (scale * crps, -(byZ + byL), scale * (crps - z * byZ - l * byL), wet);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (V Density, V Survival, V Integral) Tail(V x)
    {
        V size = Vector.Abs(x);
        Vector<int> positive = Vector.GreaterThan(x, V.Zero);
        if (family == Family.Logistic)
        {
            V decay = Vector.Exp(-Vector.Min(size, new V(FarthestLogistic)));
            V far = decay / (V.One + decay);
            return (
                far * (V.One - far),
                Vector.ConditionalSelect(positive, far, V.One - far),
                Vector.Log(V.One + decay) + Vector.Max(-x, V.Zero)
            );
        }

        // Abramowitz and Stegun 26.2.17, good to 7.5e-8.
        V capped = Vector.Min(size, new V(FarthestNormal));
        V density = InverseRootTwoPi * Vector.Exp(-0.5f * capped * capped);
        V t = V.One / (V.One + 0.2316419f * size);
        V series = new V(-1.821255978f) + t * 1.330274429f;
        series = new V(1.781477937f) + t * series;
        series = new V(-0.356563782f) + t * series;
        series = new V(0.31938153f) + t * series;
        V tail = density * t * series;
        V survival = Vector.ConditionalSelect(positive, tail, V.One - tail);
        return (density, survival, density - x * survival);
    }
}

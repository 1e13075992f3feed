using System.Numerics;
using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>The kernel of a <see cref="ParametricHead"/> that is trained on the CRPS.</summary>
internal sealed class ParametricKernel(Family family, Bounding bounding) : ILossKernel
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public V Differentiate(Span<V> outputs, V observed, V lower)
    {
        V location = outputs[0];
        V logScale = outputs[1];
        V held = Vector.Clamp(logScale, new(ParametricHead.LeastLogScale), new(ParametricHead.MostLogScale));
        V scale = Vector.Exp(held) / family.NormalScale();
        (V crps, V byLocation, V byLogScale, _) = new CrpsKernel(family, bounding).At(location, scale, observed, lower);

        // A location that is held above its deepest moves with the scale.
        V depth = StandardDistribution.DeepestTruncation * scale;
        V byFloor =
            bounding == Bounding.Truncated ? Vector.LessThan<float>(location, lower - depth) & byLocation : V.Zero;
        V isFree = Vector.Equals<float>(held, logScale);
        outputs[0] = byLocation - byFloor;
        outputs[1] = isFree & (byLogScale - byFloor * depth);
        return crps;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>
/// The kernel of <see cref="SplineFlowHead"/>: its formulas forward through the splines, and then their chain rule
/// backward.
/// </summary>
internal sealed class SplineFlowKernel(bool isBounded) : ILossKernel
{
    private const int Splines = SplineFlowForecast.Splines;
    private const int Knots = SplineFlowForecast.Knots;
    private const int Bins = Knots - 1;
    private const float HalfLogTwoPi = 0.91893853f;
    private const double InverseRootTwoPi = 0.3989422804;

    // Beyond this, softplus is linear or zero in single precision.
    private const float FarthestSoftplus = 30;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public V Differentiate(Span<V> outputs, V observed, V lower)
    {
        Span<Step> steps = stackalloc Step[Splines];
        V z = observed;
        V stretch = V.One;
        for (int spline = 0; spline < Splines; spline++)
        {
            z = Forward(outputs.Slice(spline * 2 * Knots, 2 * Knots), z, ref steps[spline]);
            stretch *= steps[spline].Derivative;
        }

        V loss =
            z * z / 2 + new V(HalfLogTwoPi) - Vector.Log(Vector.Max(stretch, new((float)SplineFlowHead.LeastStretch)));
        V slope = z;

        // 1 where the density counts. On the bound, the loss is that of the mass below it.
        V counts = V.One;
        for (int lane = 0; isBounded && lane < V.Count; lane++)
        {
            if (observed[lane] <= lower[lane])
            {
                float score = Math.Max(z[lane], ParametricHead.LowestScore);
                double mass = Family.Normal.Cdf(score);
                double byScore =
                    score > ParametricHead.LowestScore ? -Math.Exp(-score * score / 2) * InverseRootTwoPi / mass : 0;
                loss = loss.WithElement(lane, (float)-Math.Log(mass));
                slope = slope.WithElement(lane, (float)byScore);
                counts = counts.WithElement(lane, 0);
            }
        }

        for (int spline = Splines - 1; spline >= 0; spline--)
        {
            slope = Backward(outputs.Slice(spline * 2 * Knots, 2 * Knots), slope, counts, ref steps[spline]);
        }

        return loss;
    }

    /// <summary>Leaves each softplus's derivative in place of its input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static V Forward(Span<V> raw, V z, ref Step step)
    {
        for (int j = 0; j < Bins; j++)
        {
            step.Widths[j] = Softplus(ref raw[1 + j]);
            step.Heights[j] = Softplus(ref raw[Knots + 1 + j]);
            step.Slopes[j] = step.Heights[j] / step.Widths[j];
        }

        for (int j = 0; j < Knots; j++)
        {
            int pair = Math.Clamp(j - 1, 0, Bins - 2);
            step.AtKnots[j] =
                step.Slopes[Math.Max(j - 1, 0)]
                * step.Slopes[Math.Min(j, Bins - 1)]
                * (step.Widths[pair] + step.Widths[pair + 1])
                / (step.Heights[pair] + step.Heights[pair + 1]);
        }

        // Each lane takes its bin's first knot and value, width w, slope s, and derivatives d0 and d1.
        V reach = new((float)SplineFlowHead.Reach);
        V edge = raw[0] - reach;
        V knot = edge;
        V value = raw[Knots] - reach;
        V w = step.Widths[0];
        V s = step.Slopes[0];
        V d0 = step.AtKnots[0];
        V d1 = step.AtKnots[1];
        step.Reached[0] = V.AllBitsSet;
        step.Reached[Bins] = V.Zero;
        for (int j = 1; j < Bins; j++)
        {
            edge += step.Widths[j - 1];
            V past = Vector.GreaterThanOrEqual<float>(z, edge);
            step.Reached[j] = past;
            knot = Vector.ConditionalSelect(past, edge, knot);
            value += past & step.Heights[j - 1];
            w = Vector.ConditionalSelect(past, step.Widths[j], w);
            s = Vector.ConditionalSelect(past, step.Slopes[j], s);
            d0 = Vector.ConditionalSelect(past, step.AtKnots[j], d0);
            d1 = Vector.ConditionalSelect(past, step.AtKnots[j + 1], d1);
        }

        V along = (z - knot) / w;
        V xi = Vector.ClampNative(along, V.Zero, V.One);
        V rest = V.One - xi;
        V mixed = xi * rest;
        V ratio = s / (s + (d0 + d1 - 2 * s) * mixed);
        step.Width = w;
        step.Slope = s;
        step.Left = d0;
        step.Right = d1;
        step.Along = along;
        step.Ratio = ratio;
        step.Derivative = ratio * ratio * (d1 * xi * xi + 2 * s * mixed + d0 * rest * rest);
        return value + w * (ratio * (s * xi * xi + d0 * mixed) + step.Derivative * (along - xi));
    }

    /// <summary>
    /// From the loss's derivative by the spline's result to that by its argument. Each "by" is the loss's derivative by
    /// that term.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static V Backward(Span<V> raw, V byResult, V counts, ref Step step)
    {
        V w = step.Width;
        V s = step.Slope;
        V d0 = step.Left;
        V d1 = step.Right;
        V along = step.Along;
        V ratio = step.Ratio;
        V derivative = step.Derivative;
        V xi = Vector.ClampNative(along, V.Zero, V.One);
        V rest = V.One - xi;
        V mixed = xi * rest;
        V above = s * xi * xi + d0 * mixed;
        V byDerivative = byResult * w * (along - xi) - counts / derivative;
        V byAbove = byResult * w * ratio;
        V byTop = byDerivative * ratio * ratio;
        V byLogRatio = byAbove * above + 2 * byDerivative * derivative;
        V byBelow = -byLogRatio * ratio / s;
        V bySlope = byLogRatio / s + byAbove * xi * xi + byBelow * (V.One - 2 * mixed) + 2 * byTop * mixed;
        V byLeft = (byAbove + byBelow) * mixed + byTop * rest * rest;
        V byRight = byBelow * mixed + byTop * xi * xi;
        V byMixed = byAbove * d0 + byBelow * (d0 + d1 - 2 * s) + 2 * byTop * s;
        V byXi = 2 * (byAbove * s * xi + byTop * (d1 * xi - d0 * rest)) + byMixed * (rest - xi);
        V byArgument = Vector.ConditionalSelect(Vector.Equals<float>(xi, along), byXi, byResult * w * derivative) / w;
        V byWidth = byResult * (ratio * above + derivative * (along - xi)) - byArgument * along;
        Five byWidths = default;
        Five byHeights = default;
        Five byLogSlopes = default;
        V wasInside = V.Zero;
        for (int j = 0; j < Knots; j++)
        {
            V isInside = j < Bins ? Vector.AndNot(step.Reached[j], step.Reached[j + 1]) : V.Zero;
            V byLog = ((isInside & byLeft) + (wasInside & byRight)) * step.AtKnots[j];
            int pair = Math.Clamp(j - 1, 0, Bins - 2);
            wasInside = isInside;
            V byWide = byLog / (step.Widths[pair] + step.Widths[pair + 1]);
            V byHigh = byLog / (step.Heights[pair] + step.Heights[pair + 1]);
            byLogSlopes[Math.Max(j - 1, 0)] += byLog;
            byLogSlopes[Math.Min(j, Bins - 1)] += byLog + (isInside & (bySlope * s));
            byWidths[pair] += byWide;
            byWidths[pair + 1] += byWide;
            byHeights[pair] -= byHigh;
            byHeights[pair + 1] -= byHigh;
            byWidths[j] += isInside & byWidth;
        }

        for (int j = 0; j < Bins; j++)
        {
            raw[1 + j] *= byWidths[j] - (step.Reached[j + 1] & byArgument) - byLogSlopes[j] / step.Widths[j];
            raw[Knots + 1 + j] *= byHeights[j] + (step.Reached[j + 1] & byResult) + byLogSlopes[j] / step.Heights[j];
        }

        raw[0] = -byArgument;
        raw[Knots] = byResult;
        return byArgument;
    }

    /// <summary>The gap between two knots. It leaves its derivative in <paramref name="raw"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static V Softplus(ref V raw)
    {
        V x = raw + new V((float)SplineFlowHead.GapShift);
        V small = Vector.Exp(-Vector.MinNative(Vector.Abs(x), new(FarthestSoftplus)));
        raw = Vector.ConditionalSelect(Vector.GreaterThan<float>(x, V.Zero), V.One, small) / (V.One + small);
        return Vector.MaxNative(x, V.Zero) + Vector.Log(V.One + small) + new V((float)SplineFlowHead.LeastGap);
    }

    [InlineArray(Knots)]
    private struct Five
    {
        private V _first;
    }

    /// <summary>
    /// What one spline leaves for the way back. <c>Reached</c> masks the cases that lie at or past each bin.
    /// </summary>
    private struct Step
    {
        public Five Widths;
        public Five Heights;
        public Five Slopes;
        public Five AtKnots;
        public Five Reached;
        public V Width;
        public V Slope;
        public V Left;
        public V Right;
        public V Along;
        public V Ratio;
        public V Derivative;
    }
}

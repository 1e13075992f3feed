using System.Numerics;
using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>The kernel of <see cref="SplineFlowHead"/>: its formulas forward through the splines, and then their chain rule backward.</summary>
internal sealed class SplineFlowKernel(bool isBounded) : ILossKernel
{
    private const int Splines = SplineFlowForecast.Splines, Knots = SplineFlowForecast.Knots, Bins = Knots - 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public V Differentiate(Span<V> outputs, V observed, V lower)
    {
        Span<Step> steps = stackalloc Step[Splines];
        (V z, V stretch) = (observed, V.One);
        for (int spline = 0; spline < Splines; spline++)
        {
            z = Forward(outputs.Slice(spline * 2 * Knots, 2 * Knots), z, ref steps[spline]);
            stretch *= steps[spline].Derivative;
        }

        (V loss, V slope, V counts) = (z * z / 2 + new V(0.91893853f) - Vector.Log(Vector.Max(stretch, new(1e-30f))), z, V.One);
        for (int lane = 0; isBounded && lane < V.Count; lane++)
        {
            if (observed[lane] <= lower[lane] && Math.Max(z[lane], -12) is var score && Family.Normal.Cdf(score) is var mass)
            {
                (loss, counts) = (loss.WithElement(lane, (float)-Math.Log(mass)), counts.WithElement(lane, 0));
                slope = slope.WithElement(lane, score > -12 ? (float)(-Math.Exp(-score * score / 2) * 0.3989422804 / mass) : 0);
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
            (step.Widths[j], step.Heights[j]) = (Softplus(ref raw[1 + j]), Softplus(ref raw[Knots + 1 + j]));
            step.Slopes[j] = step.Heights[j] / step.Widths[j];
        }

        for (int j = 0; j < Knots; j++)
        {
            int pair = Math.Clamp(j - 1, 0, Bins - 2);
            step.AtKnots[j] = step.Slopes[Math.Max(j - 1, 0)] * step.Slopes[Math.Min(j, Bins - 1)] * (step.Widths[pair] + step.Widths[pair + 1]) / (step.Heights[pair] + step.Heights[pair + 1]);
        }

        V edge = raw[0] - new V(2.5f), knot = edge, value = raw[Knots] - new V(2.5f), w = step.Widths[0], s = step.Slopes[0], d0 = step.AtKnots[0], d1 = step.AtKnots[1];
        (step.Reached[0], step.Reached[Bins]) = (V.AllBitsSet, V.Zero);
        for (int j = 1; j < Bins; j++)
        {
            V past = step.Reached[j] = Vector.GreaterThanOrEqual<float>(z, edge += step.Widths[j - 1]);
            (knot, value) = (Vector.ConditionalSelect(past, edge, knot), value + (past & step.Heights[j - 1]));
            (w, s) = (Vector.ConditionalSelect(past, step.Widths[j], w), Vector.ConditionalSelect(past, step.Slopes[j], s));
            (d0, d1) = (Vector.ConditionalSelect(past, step.AtKnots[j], d0), Vector.ConditionalSelect(past, step.AtKnots[j + 1], d1));
        }

        V along = (z - knot) / w, xi = Vector.ClampNative(along, V.Zero, V.One), rest = V.One - xi, mixed = xi * rest, ratio = s / (s + (d0 + d1 - 2 * s) * mixed);
        (step.Width, step.Slope, step.Left, step.Right, step.Along, step.Ratio) = (w, s, d0, d1, along, ratio);
        step.Derivative = ratio * ratio * (d1 * xi * xi + 2 * s * mixed + d0 * rest * rest);
        return value + w * (ratio * (s * xi * xi + d0 * mixed) + step.Derivative * (along - xi));
    }

    /// <summary>From the loss's derivative by the spline's result to that by its argument. Each "by" is the loss's derivative by that term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static V Backward(Span<V> raw, V byResult, V counts, ref Step step)
    {
        (V w, V s, V d0, V d1, V along, V ratio, V derivative) = (step.Width, step.Slope, step.Left, step.Right, step.Along, step.Ratio, step.Derivative);
        V xi = Vector.ClampNative(along, V.Zero, V.One), rest = V.One - xi, mixed = xi * rest, above = s * xi * xi + d0 * mixed;
        V byDerivative = byResult * w * (along - xi) - counts / derivative, byAbove = byResult * w * ratio, byTop = byDerivative * ratio * ratio;
        V byLogRatio = byAbove * above + 2 * byDerivative * derivative, byBelow = -byLogRatio * ratio / s;
        V bySlope = byLogRatio / s + byAbove * xi * xi + byBelow * (V.One - 2 * mixed) + 2 * byTop * mixed;
        V byLeft = (byAbove + byBelow) * mixed + byTop * rest * rest, byRight = byBelow * mixed + byTop * xi * xi, byMixed = byAbove * d0 + byBelow * (d0 + d1 - 2 * s) + 2 * byTop * s;
        V byXi = 2 * (byAbove * s * xi + byTop * (d1 * xi - d0 * rest)) + byMixed * (rest - xi);
        V byArgument = Vector.ConditionalSelect(Vector.Equals<float>(xi, along), byXi, byResult * w * derivative) / w;
        V byWidth = byResult * (ratio * above + derivative * (along - xi)) - byArgument * along;
        (Five byWidths, Five byHeights, Five byLogSlopes, V wasInside) = (default, default, default, V.Zero);
        for (int j = 0; j < Knots; j++)
        {
            V isInside = j < Bins ? Vector.AndNot(step.Reached[j], step.Reached[j + 1]) : V.Zero, byLog = ((isInside & byLeft) + (wasInside & byRight)) * step.AtKnots[j];
            (int pair, wasInside) = (Math.Clamp(j - 1, 0, Bins - 2), isInside);
            (V byWide, V byHigh) = (byLog / (step.Widths[pair] + step.Widths[pair + 1]), byLog / (step.Heights[pair] + step.Heights[pair + 1]));
            byLogSlopes[Math.Max(j - 1, 0)] += byLog;
            byLogSlopes[Math.Min(j, Bins - 1)] += byLog + (isInside & (bySlope * s));
            (byWidths[pair], byWidths[pair + 1], byHeights[pair], byHeights[pair + 1]) = (byWidths[pair] + byWide, byWidths[pair + 1] + byWide, byHeights[pair] - byHigh, byHeights[pair + 1] - byHigh);
            byWidths[j] += isInside & byWidth;
        }

        for (int j = 0; j < Bins; j++)
        {
            raw[1 + j] *= byWidths[j] - (step.Reached[j + 1] & byArgument) - byLogSlopes[j] / step.Widths[j];
            raw[Knots + 1 + j] *= byHeights[j] + (step.Reached[j + 1] & byResult) + byLogSlopes[j] / step.Heights[j];
        }

        (raw[0], raw[Knots]) = (-byArgument, byResult);
        return byArgument;
    }

    /// <summary>The gap between two knots. It leaves its derivative in <paramref name="raw"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static V Softplus(ref V raw)
    {
        V x = raw + new V(0.9f), small = Vector.Exp(-Vector.MinNative(Vector.Abs(x), new(30)));
        raw = Vector.ConditionalSelect(Vector.GreaterThan<float>(x, V.Zero), V.One, small) / (V.One + small);
        return Vector.MaxNative(x, V.Zero) + Vector.Log(V.One + small) + new V(0.01f);
    }

    [InlineArray(Knots)]
    private struct Five
    {
        private V _first;
    }

    /// <summary>What one spline leaves for the way back. <c>Reached</c> masks the cases that lie at or past each bin.</summary>
    private struct Step
    {
        public Five Widths, Heights, Slopes, AtKnots, Reached;
        public V Width, Slope, Left, Right, Along, Ratio, Derivative;
    }
}

using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>
/// Mlakar's flow of rational-quadratic splines, by log loss. Derivatives follow from the knots and values. An
/// observation on the bound is censored.
/// </summary>
internal sealed class SplineFlowHead : Head
{
    // At outputs of zero, knots and values both run from -2.5 to 2.5 in even steps, and each spline is the identity.
    public const double Reach = 2.5;
    public const double GapShift = 0.9;
    public const double LeastGap = 0.01;

    /// <summary>It keeps the log of the flow's derivative finite.</summary>
    public const double LeastStretch = 1e-30;

    private const int Knots = SplineFlowForecast.Knots;
    private const int Bins = Knots - 1;

    // Of a bin: its first knot, width, first value, slope, and the derivatives at its ends.
    private const int BinParts = 6;

    public override int Outputs => SplineFlowForecast.Size;

    public override bool LossScales => false;

    public override Tensor Parameters(Tensor outputs)
    {
        Tensor raw = outputs.SplitLast(-1, Knots);
        Tensor first = raw.narrow(-1, 0, 1) - Reach;
        Tensor gaps = nn.functional.softplus(raw.narrow(-1, 1, Bins) + GapShift) + LeastGap;
        return cat([first, gaps], -1).Accumulate().flatten(-2);
    }

    /// <summary>libtorch is slow on rows of five.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override float[] ParameterValues(Tensor outputs)
    {
        float[] values = outputs.ToFloats();
        Span<float> gaps = stackalloc float[Outputs];
        for (int first = 0; first < values.Length; first += Outputs)
        {
            Span<float> own = values.AsSpan(first, Outputs);
            for (int at = 0; at < own.Length; at += V.Count)
            {
                int from = Math.Min(at, own.Length - V.Count);
                var raw = new V(own[from..]);
                SplineFlowKernel.Softplus(ref raw).CopyTo(gaps[from..]);
            }

            for (int at = 0; at < own.Length; at += Knots)
            {
                own[at] -= (float)Reach;
                for (int knot = at + 1; knot < at + Knots; knot++)
                {
                    own[knot] = own[knot - 1] + gaps[knot];
                }
            }
        }

        return values;
    }

    public override Tensor Loss(Tensor parameters, Tensor observed, Tensor? lower)
    {
        // With the spline and the knot as the first axes, every later operation runs along contiguous cases.
        Tensor both = parameters.reshape(-1, Outputs).t().contiguous().view(SplineFlowForecast.Splines, 2, Knots, -1);
        Tensor knots = both.select(1, 0);
        Tensor bins = BinsOf(knots, values: both.select(1, 1));
        Tensor z = observed.flatten();
        Tensor stretch = ones_like(observed).flatten();
        foreach ((Tensor spline, Tensor edges) in bins.unbind(0).Zip(knots.detach().unbind(0)))
        {
            (z, Tensor derivative) = Transform(z, spline, edges);
            stretch *= derivative;
        }

        Tensor loss = z.square() / 2 + Math.Log(2 * Math.PI) / 2 - stretch.AtLeast(LeastStretch).log();
        if (lower is not null)
        {
            loss = Tensors.Either(observed.le(lower).flatten(), -ParametricHead.LogNormalCdf(z), loss);
        }

        return loss.view(observed.shape);
    }

    public override ILossKernel Kernel(bool isBounded) => new SplineFlowKernel(isBounded);

    /// <summary>Splines of different networks do not line up, so their quantiles are averaged.</summary>
    public override DistributionForecast Forecast(
        float[][] parameters,
        float[] locations,
        float[] scales,
        WorkingScale scale
    )
    {
        // Only the first spline's knots have the quantity's units.
        List<DistributionForecast> flows = [];
        foreach (float[] network in parameters)
        {
            flows.Add(
                new SplineFlowForecast(scale, Rescale(network, locations, scales, parameter => parameter < Knots))
            );
        }

        return new QuantileAverage(flows, [.. flows.Select(_ => 1.0 / flows.Count)], scale.Quantity);
    }

    /// <summary>On (spline, part, bin, case), from knots and values on (spline, knot, case).</summary>
    private static Tensor BinsOf(Tensor knots, Tensor values)
    {
        static Tensor Across(Tensor ends, int gap) => ends.narrow(1, gap, Knots - gap) - ends.narrow(1, 0, Knots - gap);
        Tensor widths = Across(knots, 1);
        Tensor slopes = Across(values, 1) / widths;
        Tensor wide = Across(values, 2) / Across(knots, 2);

        Tensor atFirst = slopes.narrow(1, 0, 1).square() / wide.narrow(1, 0, 1);
        Tensor atInner = slopes.narrow(1, 0, Bins - 1) * slopes.narrow(1, 1, Bins - 1) / wide;
        Tensor atLast = slopes.narrow(1, Bins - 1, 1).square() / wide.narrow(1, Bins - 2, 1);
        Tensor derivatives = cat([atFirst, atInner, atLast], 1);
        return stack(
            [
                knots.narrow(1, 0, Bins),
                widths,
                values.narrow(1, 0, Bins),
                slopes,
                derivatives.narrow(1, 0, Bins),
                derivatives.narrow(1, 1, Bins),
            ],
            1
        );
    }

    /// <summary>One spline, which is linear beyond its outer knots.</summary>
    private static (Tensor Result, Tensor Derivative) Transform(Tensor z, Tensor bins, Tensor knots)
    {
        Tensor index = z.ge(knots.narrow(0, 1, Bins - 1)).sum(dim: 0);
        Tensor[] bin = bins.gather(1, index.expand(BinParts, 1, -1)).squeeze(1).unbind(0);
        Tensor knot = bin[0];
        Tensor width = bin[1];
        Tensor value = bin[2];
        Tensor slope = bin[3];
        Tensor d0 = bin[4];
        Tensor d1 = bin[5];

        Tensor along = (z - knot) / width;
        Tensor xi = along.AtLeast(0).AtMost(1);
        Tensor rest = 1 - xi;
        Tensor mixed = xi * rest;
        Tensor below = slope + (d0 + d1 - 2 * slope) * mixed;
        Tensor derivative = (slope / below).square() * (d1 * xi.square() + 2 * slope * mixed + d0 * rest.square());
        Tensor result =
            value + width * (slope * (slope * xi.square() + d0 * mixed) / below + derivative * (along - xi));
        return (result, derivative);
    }
}

namespace PPSuite.Learning;

/// <summary>Mlakar's flow of rational-quadratic splines, by log loss. Derivatives follow from the knots and values. An observation on the bound is censored.</summary>
internal sealed class SplineFlowHead : Head
{
    private const int Knots = SplineFlowForecast.Knots;

    public override int Outputs => SplineFlowForecast.Size;

    public override bool LossScales => false;

    /// <summary>At zero, knots and values are both -2.5 to 2.5 in even steps, and each spline is the identity.</summary>
    public override Tensor Parameters(Tensor outputs)
    {
        Tensor raw = outputs.SplitLast(-1, Knots);
        return cat([raw.narrow(-1, 0, 1) - 2.5, nn.functional.softplus(raw.narrow(-1, 1, Knots - 1) + 0.9) + 0.01], -1).Accumulate().flatten(-2);
    }

    /// <summary>libtorch is slow on rows of five.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public override float[] ParameterValues(Tensor outputs)
    {
        float[] values = outputs.ToFloats();
        Span<float> gaps = stackalloc float[Outputs];
        for (int first = 0; first < values.Length; first += Outputs)
        {
            Span<float> own = values.AsSpan(first, Outputs);
            for (int at = 0; at < own.Length; at += System.Numerics.Vector<float>.Count)
            {
                int from = Math.Min(at, own.Length - System.Numerics.Vector<float>.Count);
                var raw = new System.Numerics.Vector<float>(own[from..]);
                SplineFlowKernel.Softplus(ref raw).CopyTo(gaps[from..]);
            }

            for (int at = 0; at < own.Length; at += Knots)
            {
                float sum = own[at] -= 2.5f;
                for (int knot = 1; knot < Knots; knot++)
                {
                    own[at + knot] = sum += gaps[at + knot];
                }
            }
        }

        return values;
    }

    public override Tensor Loss(Tensor parameters, Tensor observed, Tensor? lower)
    {
        // With the spline and the knot as the first axes, every later operation runs along contiguous cases.
        Tensor both = parameters.reshape(-1, Outputs).t().contiguous().view(SplineFlowForecast.Splines, 2, Knots, -1), knots = both.select(1, 0), values = both.select(1, 1);
        static Tensor Across(Tensor ends, int gap) => ends.narrow(1, gap, Knots - gap) - ends.narrow(1, 0, Knots - gap);
        Tensor widths = Across(knots, 1), slopes = Across(values, 1) / widths, wide = Across(values, 2) / Across(knots, 2);
        Tensor derivatives = cat([slopes.narrow(1, 0, 1).square() / wide.narrow(1, 0, 1), slopes.narrow(1, 0, Knots - 2) * slopes.narrow(1, 1, Knots - 2) / wide,
            slopes.narrow(1, Knots - 2, 1).square() / wide.narrow(1, Knots - 3, 1)], 1);
        Tensor bins = stack([knots.narrow(1, 0, Knots - 1), widths, values.narrow(1, 0, Knots - 1), slopes, derivatives.narrow(1, 0, Knots - 1), derivatives.narrow(1, 1, Knots - 1)], 1);
        (Tensor z, Tensor stretch) = (observed.flatten(), ones_like(observed).flatten());
        foreach ((Tensor spline, Tensor edges) in bins.unbind(0).Zip(knots.detach().unbind(0)))
        {
            Tensor[] bin = spline.gather(1, z.ge(edges.narrow(0, 1, Knots - 2)).sum(dim: 0).expand(6, 1, -1)).squeeze(1).unbind(0);
            (Tensor knot, Tensor width, Tensor value, Tensor slope, Tensor d0, Tensor d1) = (bin[0], bin[1], bin[2], bin[3], bin[4], bin[5]);
            Tensor along = (z - knot) / width, xi = along.AtLeast(0).AtMost(1), rest = 1 - xi, mixed = xi * rest, below = slope + (d0 + d1 - 2 * slope) * mixed;
            Tensor derivative = (slope / below).square() * (d1 * xi.square() + 2 * slope * mixed + d0 * rest.square());
            z = value + width * (slope * (slope * xi.square() + d0 * mixed) / below + derivative * (along - xi));
            stretch *= derivative;
        }

        Tensor loss = z.square() / 2 + Math.Log(2 * Math.PI) / 2 - stretch.AtLeast(1e-30).log();
        return (lower is null ? loss : Tensors.Either(observed.le(lower).flatten(), -ParametricHead.LogNormalCdf(z), loss)).view(observed.shape);
    }

    public override ILossKernel Kernel(bool isBounded) => new SplineFlowKernel(isBounded);

    /// <summary>Splines of different networks do not line up, so their quantiles are averaged.</summary>
    public override DistributionForecast Forecast(float[][] parameters, float[] locations, float[] scales, WorkingScale scale) => new QuantileAverage(
        [.. parameters.Select(network => new SplineFlowForecast(scale, Rescale(network, locations, scales, parameter => parameter < Knots)))],
        [.. parameters.Select(_ => 1.0 / parameters.Length)]);
}

namespace PPSuite.GriddedNetworks;

/// <summary>Linear in the quantity's own mean and log spread.</summary>
internal sealed class GlobalFit(GridContext context) : IGridBackbone
{
    private readonly Convolution _fit = new(context.Parameters, "fit", 2, context.Shape.Outputs, gain: 0);

    public int Halo => 0;

    public Tensor Forward(GridBatch batch) => _fit.Forward(batch.Crop(batch.Summary.narrow(1, 0, 2)));
}

/// <summary>One hidden layer with ReLU. <c>extra</c> channels come from a network before it.</summary>
internal sealed class PointNetwork(GridContext context, int? extra = null, int? width = null) : IGridBackbone
{
    private readonly Convolution _hidden = new(context.Parameters, "hidden", (extra ?? context.Shape.Summary) + context.Shape.Fixed, width ?? context.Recipe.Width);
    private readonly Convolution _output = new(context.Parameters, "output", width ?? context.Recipe.Width, context.Shape.Outputs, gain: 0);

    public int Halo => 0;

    public Tensor Forward(GridBatch batch) => Forward(batch.Summary, batch);

    public Tensor Forward(Tensor features, GridBatch batch) => _output.Forward(_hidden.Forward(batch.Crop(cat([features, batch.Fixed], 1))).Relu());
}

/// <summary>
/// The paper runs three unpadded 3×3 convolutions on the 7×7 patch about each point. Running them once over the whole field gives the same
/// values away from the edges, at a fraction of the cost.
/// </summary>
internal sealed class LeNet : IGridBackbone
{
    private readonly (Convolution Convolution, BatchNorm Norm)[] _layers;
    private readonly PointNetwork _point;

    public LeNet(GridContext context)
    {
        int[] widths = [context.Shape.Summary + context.Shape.Fixed, context.Recipe.Width, Math.Max(context.Recipe.Width / 2, 1), Math.Max(context.Recipe.Width / 4, 1)];
        _layers = [.. Enumerable.Range(1, 3).Select(i =>
            (new Convolution(context.Parameters, $"convolution.{i}", widths[i - 1], widths[i], context.Shape.Kernel(3)), new BatchNorm(context.Parameters, $"norm.{i}", widths[i])))];
        _point = new(context, widths[^1], 2 * context.Recipe.Width);
    }

    public int Halo => 3;

    public Tensor Forward(GridBatch batch) =>
        _point.Forward(_layers.Aggregate(cat([batch.Summary, batch.Fixed], 1), (x, layer) => layer.Norm.Forward(nn.functional.elu(layer.Convolution.Forward(x, batch.Wraps), 1))), batch);
}

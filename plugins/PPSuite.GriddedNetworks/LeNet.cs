namespace PPSuite.GriddedNetworks;

/// <summary>
/// The paper runs three unpadded 3×3 convolutions on the 7×7 patch about each point. Running them once over the whole
/// field gives the same values away from the edges, at a fraction of the cost.
/// </summary>
internal sealed class LeNet : IGridBackbone
{
    private const int Depth = 3;
    private const int Kernel = 3;
    private readonly List<(Convolution Convolution, BatchNorm Norm)> _layers = [];
    private readonly PointNetwork _point;

    public LeNet(GridContext context)
    {
        int inputs = context.Shape.Summary + context.Shape.Fixed;
        int outputs = context.Recipe.Width;
        for (int i = 1; i <= Depth; i++)
        {
            var convolution = new Convolution(
                context.Parameters,
                $"convolution.{i}",
                inputs,
                outputs,
                context.Shape.Kernel(Kernel)
            );
            _layers.Add((convolution, new BatchNorm(context.Parameters, $"norm.{i}", outputs)));
            inputs = outputs;
            outputs = Math.Max(outputs / 2, 1);
        }

        _point = new(context, extra: inputs, width: 2 * context.Recipe.Width);
    }

    public int Halo => Depth * (Kernel / 2);

    public Tensor Forward(GridBatch batch)
    {
        Tensor x = cat([batch.Summary, batch.Fixed], 1);
        foreach ((Convolution convolution, BatchNorm norm) in _layers)
        {
            x = norm.Forward(nn.functional.elu(convolution.Forward(x, batch.Wraps), 1));
        }

        return _point.Forward(x, batch);
    }
}

namespace PPSuite.GriddedNetworks;

/// <summary>Three levels of doubling width, with max-pooling down, bilinear up and concatenated skips. Odd sizes are pooled up and cropped back.</summary>
internal sealed class UNet : IGridBackbone
{
    private const int Levels = 3;

    private readonly Block[] _down, _up;
    private readonly Convolution _output;

    public UNet(GridContext context)
    {
        if (context.Shape.Rows == 1)
        {
            throw new InputException("unet needs a grid with rows and columns, and this one is a list of points. Use grid-mlp or transformer.");
        }

        (ParameterSet parameters, int width) = (context.Parameters, context.Recipe.Width);
        _down = [.. Enumerable.Range(0, Levels).Select(level => new Block(parameters, $"down.{level + 1}", level == 0 ? context.Shape.Summary + context.Shape.Fixed : width << (level - 1), width << level))];
        _up = [.. Enumerable.Range(0, Levels - 1).Select(level => new Block(parameters, $"up.{level + 1}", 3 * width << level, width << level))];
        _output = new(parameters, "output", width, context.Shape.Outputs, gain: 0);
    }

    public int Halo => 32;

    public Tensor Forward(GridBatch batch) => _output.Forward(batch.Crop(Level(cat([batch.Summary, batch.Fixed], 1), 0, batch.Wraps)));

    private Tensor Level(Tensor x, int level, bool wraps)
    {
        Tensor skip = _down[level].Forward(x, wraps);
        if (level == Levels - 1)
        {
            return skip;
        }

        Tensor coarse = Level(nn.functional.max_pool2d(skip, 2, 2, ceil_mode: true), level + 1, wraps);
        Tensor fine = nn.functional.interpolate(wraps ? Convolution.Wrap(coarse, 1) : coarse, scale_factor: [2, 2], mode: InterpolationMode.Bilinear, align_corners: false);
        return _up[level].Forward(cat([skip, fine.narrow(2, 0, skip.shape[2]).narrow(3, wraps ? 2 : 0, skip.shape[3])], 1), wraps);
    }

    /// <summary>Twice a 3×3 convolution, batch norm and ReLU.</summary>
    private sealed class Block(ParameterSet parameters, string name, int inputs, int outputs)
    {
        private readonly (Convolution Convolution, BatchNorm Norm)[] _layers = [.. Enumerable.Range(1, 2).Select(i =>
            (new Convolution(parameters, $"{name}.convolution.{i}", i == 1 ? inputs : outputs, outputs, 3, hasBias: false), new BatchNorm(parameters, $"{name}.norm.{i}", outputs)))];

        public Tensor Forward(Tensor x, bool wraps) => _layers.Aggregate(x, (h, layer) => layer.Norm.Forward(layer.Convolution.Forward(h, wraps)).Relu());
    }
}

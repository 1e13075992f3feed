namespace PPSuite.GriddedNetworks;

/// <summary>
/// Three levels of doubling width, with max-pooling down, bilinear up and concatenated skips. Odd sizes are pooled up
/// and cropped back.
/// </summary>
internal sealed class UNet : IGridBackbone
{
    private const int Levels = 3;

    private readonly Block[] _down;
    private readonly Block[] _up;
    private readonly Convolution _output;

    public UNet(GridContext context)
    {
        if (context.Shape.Rows == 1)
        {
            throw new InputException(
                "unet needs a grid with rows and columns, and this one is a list of points. "
                    + "Use grid-mlp or transformer."
            );
        }

        ParameterSet parameters = context.Parameters;
        int width = context.Recipe.Width;
        int WidthAt(int level) => width << level;
        _down = new Block[Levels];
        for (int level = 0; level < Levels; level++)
        {
            int inputs = level == 0 ? context.Shape.Summary + context.Shape.Fixed : WidthAt(level - 1);
            _down[level] = new(parameters, $"down.{level + 1}", inputs, WidthAt(level));
        }

        _up = new Block[Levels - 1];
        for (int level = 0; level < Levels - 1; level++)
        {
            _up[level] = new(parameters, $"up.{level + 1}", WidthAt(level) + WidthAt(level + 1), WidthAt(level));
        }

        _output = new(parameters, "output", width, context.Shape.Outputs, gain: 0);
    }

    public int Halo => 32;

    public Tensor Forward(GridBatch batch) =>
        _output.Forward(batch.Crop(Level(cat([batch.Summary, batch.Fixed], 1), 0, batch.Wraps)));

    private Tensor Level(Tensor x, int level, bool wraps)
    {
        Tensor skip = _down[level].Forward(x, wraps);
        if (level == Levels - 1)
        {
            return skip;
        }

        Tensor coarse = Level(nn.functional.max_pool2d(skip, 2, 2, ceil_mode: true), level + 1, wraps);
        Tensor fine = nn.functional.interpolate(
            wraps ? Convolution.Wrap(coarse, 1) : coarse,
            scale_factor: [2, 2],
            mode: InterpolationMode.Bilinear,
            align_corners: false
        );
        Tensor cropped = fine.narrow(2, 0, skip.shape[2]).narrow(3, wraps ? 2 : 0, skip.shape[3]);
        return _up[level].Forward(cat([skip, cropped], 1), wraps);
    }

    /// <summary>Twice a 3×3 convolution, batch norm and ReLU.</summary>
    private sealed class Block(ParameterSet parameters, string name, int inputs, int outputs)
    {
        private const int Kernel = 3;
        private readonly Convolution _first = new(
            parameters,
            $"{name}.convolution.1",
            inputs,
            outputs,
            Kernel,
            hasBias: false
        );
        private readonly BatchNorm _firstNorm = new(parameters, $"{name}.norm.1", outputs);
        private readonly Convolution _second = new(
            parameters,
            $"{name}.convolution.2",
            outputs,
            outputs,
            Kernel,
            hasBias: false
        );
        private readonly BatchNorm _secondNorm = new(parameters, $"{name}.norm.2", outputs);

        public Tensor Forward(Tensor x, bool wraps)
        {
            Tensor hidden = _firstNorm.Forward(_first.Forward(x, wraps)).Relu();
            return _secondNorm.Forward(_second.Forward(hidden, wraps)).Relu();
        }
    }
}

namespace PPSuite.GriddedNetworks;

/// <summary>One hidden layer with ReLU. <c>extra</c> channels come from a network before it.</summary>
internal sealed class PointNetwork(GridContext context, int? extra = null, int? width = null) : IGridBackbone
{
    private readonly Convolution _hidden = new(
        context.Parameters,
        "hidden",
        (extra ?? context.Shape.Summary) + context.Shape.Fixed,
        width ?? context.Recipe.Width
    );
    private readonly Convolution _output = new(
        context.Parameters,
        "output",
        width ?? context.Recipe.Width,
        context.Shape.Outputs,
        gain: 0
    );

    public int Halo => 0;

    public Tensor Forward(GridBatch batch) => Forward(batch.Summary, batch);

    public Tensor Forward(Tensor features, GridBatch batch) =>
        _output.Forward(_hidden.Forward(batch.Crop(cat([features, batch.Fixed], 1))).Relu());
}

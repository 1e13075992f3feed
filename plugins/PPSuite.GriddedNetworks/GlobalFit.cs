namespace PPSuite.GriddedNetworks;

/// <summary>Linear in the quantity's own mean and log spread.</summary>
internal sealed class GlobalFit(GridContext context) : IGridBackbone
{
    private readonly Convolution _fit = new(context.Parameters, "fit", 2, context.Shape.Outputs, gain: 0);

    public int Halo => 0;

    public Tensor Forward(GridBatch batch) => _fit.Forward(batch.Crop(batch.Summary.narrow(1, 0, 2)));
}

using PPSuite.Engine.Models;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Gives points that were never observed the corrections of the stations about them, by optimal interpolation.
/// </summary>
internal sealed class SpatialCorrection : ICorrection
{
    public string Name => "spreading";

    public ModelFile Fit(ModelFile model, Predictor predictor, ITrainingData data, CancellationToken cancellation)
    {
        if (data.Domain.IsGrid)
        {
            return model;
        }

        return new SpatialFit(predictor, data, WorkingScale.For(model.Manifest.Variable.Quantity), cancellation)
            .Fit()
            ?.AddTo(model)
            ?? model;
    }

    public ICorrector? Open(CorrectionContext context) =>
        SpatialSetup.Of(context) is { } site ? new SpatialCorrector(context, site) : null;
}

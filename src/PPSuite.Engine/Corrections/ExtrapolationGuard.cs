using PPSuite.Engine.Models;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Keeps a model to what it has seen. Beyond the range of an input, the model is asked about the edge, and its answer
/// is carried on from there. In another season, it fades to the raw forecast less a cautious bias.
/// </summary>
internal sealed class ExtrapolationGuard : ICorrection
{
    // It ignores the forecast, so to follow or fall back on the forecast would make it another method.
    private const string Climatology = "climatology";

    public string Name => "extrapolation guard";

    public static WorkingScale[] ScalesOf(Manifest manifest) =>
        [.. manifest.Inputs().Select(input => WorkingScale.For(input.Quantity))];

    public ModelFile Fit(ModelFile model, Predictor predictor, ITrainingData data, CancellationToken cancellation)
    {
        if (model.Manifest.Method == Climatology)
        {
            return model;
        }

        return TrainingRangeFit.Of(data, ScalesOf(model.Manifest), cancellation).AddTo(model);
    }

    public ICorrector? Open(CorrectionContext context) =>
        context.Model.Manifest.Training.Cases == 0
            ? null
            : new ExtrapolationCorrector(context, TrainingRange.Of(context.Model));
}

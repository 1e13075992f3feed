using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// A step that takes any model's forecast to a better one. <see cref="CorrectionList"/> has them in order.
/// </summary>
internal interface ICorrection
{
    /// <summary>What <c>why</c> calls it.</summary>
    string Name => GetType().Name;

    /// <returns>The model with what this learned of it, or as it was where nothing could be learned.</returns>
    ModelFile Fit(ModelFile model, Predictor predictor, ITrainingData data, CancellationToken cancellation);

    /// <summary>Null where it has nothing to do for this model and request.</summary>
    ICorrector? Open(CorrectionContext context);
}

/// <summary>A model, with the corrections so far. It gives one forecast for each lead, lazily and in order.</summary>
internal delegate IEnumerable<Forecast> Forecaster(PredictionInput input);

/// <summary>A correction at work on one request.</summary>
internal interface ICorrector : IDisposable
{
    /// <summary>What a user must be told of it, for the cycles so far.</summary>
    IEnumerable<Note> Notes { get; }

    /// <summary>It may ask <paramref name="before"/> about other input too. Cycles come in order.</summary>
    IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before);

    /// <summary>
    /// The model's squared errors of the last days over its usual ones, once a cycle has begun. Null where they are not
    /// followed.
    /// </summary>
    double? RecentErrorRatio => null;

    /// <summary>The reports behind the latest cycle's correction at a point, newest first.</summary>
    IEnumerable<UsedReport> ReportsFor(int point) => [];
}

/// <summary>A report from one of the forecast's points, in the variable's own units.</summary>
internal readonly record struct UsedReport(int Point, DateTime Time, float Value);

/// <summary>The model and the forecasts that are to be corrected, at <c>Leads</c>.</summary>
internal sealed record CorrectionContext(
    ModelFile Model,
    Predictor Predictor,
    ForecastSource Source,
    TimeSpan[] Leads,
    IReporter Reporter
)
{
    /// <summary>True where a model of stations serves every point of a grid.</summary>
    public bool OnGrid { get; init; }

    /// <summary>Null where no observations were given.</summary>
    public RecentRequest? Recent { get; init; }
}

using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Products;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;

namespace PPSuite.Engine.Backtesting;

/// <param name="Training">Its first and last cycles bound the whole record.</param>
/// <param name="TestFrom">The time of the first training.</param>
/// <param name="Retraining">The time between trainings.</param>
/// <param name="Product">It gets all the forecasts.</param>
internal sealed record BacktestRequest(
    TrainRequest Training,
    DateTime TestFrom,
    RetrainingStep Retraining,
    ProductSpec Product
)
{
    /// <summary>Where the models wait, so that the same request resumes.</summary>
    public required string Folder { get; init; }

    /// <summary>It changes with all that goes into the models.</summary>
    public required string Identity { get; init; }

    /// <summary>Where it is set, only its share of the models is trained, and no product is written.</summary>
    public Shard? Shard { get; init; }

    public bool KeepsModels { get; init; }

    public bool IsScored { get; init; }

    /// <summary>Adds recent errors or an update to each forecast. With null, it has neither.</summary>
    public Func<ForecastOrder, ForecastOrder>? WithReports { get; init; }
}

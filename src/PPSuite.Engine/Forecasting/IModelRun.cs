using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Forecasting;

/// <summary>A model of one variable at work on its input.</summary>
internal interface IModelRun : IDisposable
{
    ModelFile Model { get; }

    MethodDescription Method { get; }

    Frame Frame { get; }

    /// <summary>What a product is to say of it, from the start.</summary>
    IEnumerable<(string Name, string Value)> Attributes { get; }

    Marks Marks { get; }

    /// <summary>Where the cycles so far lie outside what the model has seen, in sentences.</summary>
    IEnumerable<string> Doubts { get; }

    /// <summary>
    /// Cycles come in order, and each is read to its end. <paramref name="members"/> is for a method that draws its
    /// own.
    /// </summary>
    CycleForecast Forecast(DateTime cycle, int members);

    /// <summary>Warns of what only all the cycles together show.</summary>
    void Finish();
}

internal static class ModelRuns
{
    /// <summary>Runs code that may be the method's, and says whose fault a failure is.</summary>
    public static T Guard<T>(this IModelRun run, Func<T> call) =>
        MethodException.Blame(run.Frame.Quantity.Name, () => MethodException.Guard(run.Method.Name, call));

    /// <summary>True where its one value is the whole forecast.</summary>
    public static bool KeepsOneMember(this IModelRun run) =>
        run.Method.Kind == MethodKind.Point || !run.Method.NeedsTraining();
}

/// <summary>One forecast for each lead of the frame, lazily.</summary>
internal sealed record CycleForecast(int Seed, IEnumerable<LeadForecast> Leads);

/// <summary>A corrected forecast, as the method gives it and as a distribution.</summary>
/// <remarks><c>Raw</c> is on (member, point). Members follow its ranks and its gaps. The next lead may overwrite
/// it.</remarks>
internal sealed record LeadForecast(Forecast Forecast, DistributionForecast Distribution, float[] Raw);

/// <summary>
/// The variable, predictors and sampling of <c>Forecasts</c> are replaced by the model's. With no target, the model's
/// stations serve.
/// </summary>
internal record RunRequest(ModelFile Model, ForecastRequest Forecasts)
{
    /// <summary>Applies a model of stations at every point of the input's grid.</summary>
    public bool OnGrid { get; init; }

    public string Device { get; init; } = "auto";

    public RecentRequest? Recent { get; init; }
}

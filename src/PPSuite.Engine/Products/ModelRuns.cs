using PPSuite.Engine.Blends;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Products;

internal static class ModelRuns
{
    private const long MostValuesInSmallCycle = 8_000_000;

    /// <summary>A distribution takes about as much room as this many members.</summary>
    private const int LeastValuesAtPoint = 20;

    public static IModelRun Open(RunRequest request, PluginCatalog plugins, IReporter reporter)
    {
        if (BlendSummary.Of(request.Model.Manifest) is not null)
        {
            return new BlendRun(request, plugins, reporter);
        }

        if (request.Forecasts.Sources.Count > 1)
        {
            throw new InputException(
                $"{request.Model.Name} was trained on one weather model, and has no sources. Pass --forecasts, "
                    + "or train a blend with --source."
            );
        }

        ForecastRequest forecasts = request.Forecasts.Sources is [var only]
            ? request.Forecasts.For(only)
            : request.Forecasts;
        return new SingleRun(request with { Forecasts = forecasts }, plugins, reporter);
    }

    /// <summary>
    /// A small cycle is predicted whole, while the one before is written. A large one goes a lead at a time.
    /// </summary>
    public static IEnumerable<CycleForecast> Cycles(this IModelRun run, int members)
    {
        Frame frame = run.Frame;
        long values =
            (long)frame.Leads.Length
            * frame.Target.Count
            * run.Model.Manifest.Inputs().Length
            * Math.Max(frame.Labels.Length, LeastValuesAtPoint);
        IEnumerable<CycleForecast> cycles = frame.Cycles.Select(cycle => run.Forecast(cycle, members));
        return values > MostValuesInSmallCycle
            ? cycles
            : cycles.Select(cycle => cycle with { Leads = [.. cycle.Leads] }).OneAhead();
    }
}

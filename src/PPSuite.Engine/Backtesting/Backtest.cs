using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Backtesting;

/// <summary>Trains again and again on what was known then, and writes all the forecasts as one product.</summary>
internal sealed class Backtest(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    /// <param name="request">What to test.</param>
    /// <param name="beforeTraining">
    /// Is told the number of models, once the request is checked. It may have them trained.
    /// </param>
    /// <returns>Each variable's scores, where they were asked for. A shard only trains, and has none.</returns>
    public VerificationResult[] Run(BacktestRequest request, Action<int>? beforeTraining = null)
    {
        if (Pictures.IsPicture(request.Product.Path))
        {
            throw new InputException(
                $"{request.Product.Path}: a picture shows one cycle. Write a product, and draw it with `ppsuite plot`."
            );
        }

        using var files = new SharedFiles(spills: true);
        TrainRequest training = TrainingInputs.Settled(request.Training.Sharing(files, sharesValues: true));
        request = request with { Training = training with { RecordsErrors = NeedsJointErrors(request) } };
        DateTime[] cycles = CyclesOf(training.Forecasts);
        TestPeriod[] periods = request.Retraining.PeriodsFrom(request.TestFrom, cycles);
        if (periods.Length == 0 || cycles[0] >= request.TestFrom)
        {
            throw new InputException(
                $"The cycles are of {Text.Period(cycles)}, so a test from {Text.Time(request.TestFrom)} leaves nothing "
                    + "to train on or to test. Change --test-from."
            );
        }

        beforeTraining?.Invoke(periods.Length);
        var models = new ModelSeries(request, periods, cycles, plugins, reporter, cancellation);
        TestPeriod[] own = request.Shard?.RunOf(periods) ?? periods;
        foreach (TestPeriod period in own)
        {
            string model = models.Require(period);

            // A product that cannot be made is refused before the other trainings.
            if (period == own[0])
            {
                Engine(isDryRun: true).Issue(OrderFor(request, period, model, points: null), request.Product);
            }
        }

        if (request.Shard is not null)
        {
            return [];
        }

        VerificationResult[] scores = IssueAndScore(request, periods, Array.ConvertAll(periods, models.PathOf));
        if (!request.KeepsModels)
        {
            models.Delete();
        }

        return scores;
    }

    private static bool NeedsJointErrors(BacktestRequest request)
    {
        ForecastRequest forecasts = request.Training.Forecasts;
        bool isOfOneVariable = VariableNames.Modelled(forecasts.Variables, forecasts.Options.Variables).Length == 1;
        return request.KeepsModels
            || request.Product.UsesMembers
            || request.WithReports is not null
            || !isOfOneVariable;
    }

    private static DateTime[] CyclesOf(ForecastRequest forecasts)
    {
        ForecastRequest first = forecasts.FirstSource;
        string[] asked = VariableNames.Modelled(first.Variables, first.Options.Variables);
        first = first with
        {
            Variable = InputLack.Offered(first with { Variable = asked[0] }, asked).FirstOrDefault(asked[0]),
        };
        return [.. InputLack.TimesOffered(first).Select(time => time.Cycle).OfType<DateTime>().Distinct().Order()];
    }

    private static ForecastOrder OrderFor(BacktestRequest request, TestPeriod period, string path, StationSet? points)
    {
        var models = new ModelSet(ModelFile.Load(path));
        ForecastRequest forecasts = request.Training.Forecasts;
        forecasts = forecasts with
        {
            From = period.Cycles[0],
            To = period.Cycles[^1],
            Target = forecasts.Target ?? points,
        };
        var order = new ForecastOrder(models, forecasts.Among(models.SourceNames)) { Device = request.Training.Device };
        return request.WithReports?.Invoke(order).Sharing(forecasts.Shared!) ?? order;
    }

    private ForecastEngine Engine(bool isDryRun) =>
        new(plugins, isDryRun ? WarningsOnly.Silent : reporter, cancellation) { IsDryRun = isDryRun };

    private VerificationResult[] IssueAndScore(BacktestRequest request, TestPeriod[] periods, string[] models)
    {
        string method = request.Training.Method;
        using var product = new JoinedProduct(request.Product);
        using var forScoring = new JoinedProduct(ForecastEngine.ProductForScoring(plugins.Find(method).Description));
        JoinedProduct[] all = request.IsScored ? [product, forScoring] : [product];

        // The latest model knows the most stations and leads.
        StationSet? points = ModelFile.Load(models[^1]).Stations;
        Issued Issue(int period, ForecastEngine engine) =>
            engine.Issue(
                OrderFor(request, periods[period], models[period], points),
                [.. all.Select(each => each.Part)]
            );

        string[] variables = Issue(periods.Length - 1, Engine(isDryRun: true)).Variables;
        for (int period = 0; period < periods.Length - 1; period++)
        {
            Issue(period, Engine(isDryRun: true));
        }

        Array.ForEach(all, each => each.Open());
        ForecastEngine engine = Engine(isDryRun: false);
        for (int period = 0; period < periods.Length; period++)
        {
            Issue(period, engine);
        }

        Array.ForEach(all, each => each.Commit(new Backtested(method, [.. periods.Select(period => period.Start)])));
        try
        {
            return request.IsScored ? [.. Score(request, forScoring.Path, variables)] : [];
        }
        finally
        {
            File.Delete(forScoring.Path);
        }
    }

    /// <summary>Test observations are scored as they are, so that no error is judged away.</summary>
    private IEnumerable<VerificationResult> Score(BacktestRequest request, string product, string[] forecast)
    {
        ForecastRequest inputs = request.Training.Forecasts with { From = request.TestFrom };
        foreach (string variable in inputs.Variables)
        {
            if (
                inputs.Variables.Length == 1
                || forecast.Contains(VariableNames.NameOf(variable, inputs.Options.Variables))
            )
            {
                VerifyRequest scored = VerifyRequest.Of(
                    product,
                    variable,
                    inputs,
                    request.Training.Observations! with
                    {
                        Control = null,
                    }
                );
                yield return new Verifier(reporter, cancellation).Verify(
                    scored with
                    {
                        Name = request.Training.Method,
                    }
                );
            }
        }
    }
}

using System.Diagnostics;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Engine.Training;

/// <summary>
/// Trains one cell of a <see cref="ModelSet"/>: a method and its corrections, on one variable from one source.
/// </summary>
internal sealed class CellTrainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    private const int MostMethodsSuggested = 6;

    /// <summary>It also trains the method without each half of the days, where that is of use.</summary>
    public TrainedModel Train(TrainRequest request, HeldOutDays heldOut, bool isBlended)
    {
        IMethod method = plugins.Find(request.Method);
        request = request with { Forecasts = new PredictandTrainer(reporter, cancellation).Learn(request) };
        using ForecastSource source = ForecastSource.Open(request.Forecasts);
        using Observed? observed = request.Observations is null ? null : Observed.Open(request.Observations, source);
        if (request.Forecasts.Leads?.Except(source.Leads).ToArray() is [_, ..] absent)
        {
            reporter.Info(
                $"{source.Files} has no {source.Quantity.Name} at the leads of {Text.Some(absent.Select(Text.Hours))} h."
            );
        }

        MethodRules.CheckEnsemble(method.Description, source);
        MethodRules.CheckDomain(method.Description, source);
        if (observed is not null && source.Predictand is null)
        {
            ClockCheck.Run(source, observed, reporter);
        }

        ScaleKind? scale = method.Description.NeedsTraining() ? source.UseUsualScale() : null;

        using TrainingCache data = observed is null
            ? new(source, null, [source.Cycles[0]], source.Leads, reporter, cancellation)
            : Gather(source, observed, method.Description);
        ReleaseReadersMemory(data);
        if (request.Observations?.Control is { } control && !source.IsGridded)
        {
            // Where most reports lie on a limit, any fog would be a gross departure, and so would a plant's outage.
            if (scale is null && !observed!.HasLimits && source.Predictand is null)
            {
                DepartureCheck.Apply(data, source.Main.Quantity, control, reporter);
            }

            reporter.Info(control.Summary);
        }

        RecordSummary.Report(request.Method, source.Main.Quantity, data, reporter);
        TrainingContext context = ContextFor(request, source, data, [.. source.Paths, .. observed?.Paths ?? []]);
        if (observed is not null)
        {
            Unreported.Fill(data, observed, context, isGust: source.Main.Name?.Variable.Floor is not null);
        }

        Ageing? ageing = AgeingOf(request, method.Description, context);
        context = ageing is null ? context : context with { WeightOf = ageing.WeightOf };
        request = request with
        {
            Settings = new SettingSearch(method, context, request.Validation).Choose(request.Settings),
        };
        context = context with { Setup = context.Setup with { Options = new(request.Settings) } };
        long began = Stopwatch.GetTimestamp();
        Weights weights = MethodFit.Of(method, context);
        reporter.Info($"Fitted in {Stopwatch.GetElapsedTime(began).TotalSeconds:0.0} s.");

        var model = new ModelFile(
            TrainingManifest.Of(request, source, data, context, scale).InOldestFormat(),
            data.Domain,
            weights
        );
        model = PluginBuild.AddTo(model, plugins.BuildsOf(AutoMethod.MethodsIn(model.Manifest)));
        if (!method.Description.NeedsTraining())
        {
            return new(model, WithoutHalf: []);
        }

        ModelFile[] withoutHalf =
            isBlended || (request.RecordsErrors && MethodFit.IsWorthHalving(method.Description, weights, data))
                ? MethodFit.WithoutEachHalf(model, method, context, request.Settings, heldOut, plugins)
                : [];
        model = FitLaterStages(ageing?.AddTo(model) ?? model, method, source.Target, data, request);
        ModelFile WithGuess(ModelFile each) => StoredPredictand.AddTo(each, source.Predictand);
        return new(WithGuess(model), Array.ConvertAll(withoutHalf, WithGuess));
    }

    /// <summary>
    /// What reading left behind would otherwise stay beside the method's own memory for the whole run.
    /// </summary>
    private static void ReleaseReadersMemory(TrainingCache data)
    {
        const long FewestValuesWorthCollecting = 1_000_000;
        NcBlocks.ReleaseAll();
        if (
            (long)data.Cycles.Count * data.Leads.Count * data.Members(0) * data.Domain.Count
            >= FewestValuesWorthCollecting
        )
        {
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    private static Func<DateTime, bool>? ValidationRule(
        IReadOnlyList<CyclePeriod> periods,
        IReadOnlyList<DateTime> cycles
    )
    {
        if (periods.Count == 0)
        {
            return null;
        }

        bool IsValidation(DateTime cycle) => periods.Any(period => period.Contains(cycle));
        if (!cycles.Any(IsValidation) || cycles.All(IsValidation))
        {
            throw new InputException(
                $"--validation ({Text.Some(periods)}) must take some of the cycles of training and leave some. They are "
                    + $"of {Text.Period(cycles)}."
            );
        }

        return IsValidation;
    }

    private static Ageing? AgeingOf(TrainRequest request, MethodDescription method, TrainingContext context)
    {
        if (request.Changes.Count == 0 || !method.NeedsTraining())
        {
            return method.Name == AutoMethod.Name ? new AgeingFit(context).ByAge() : null;
        }

        if (!method.WeighsCycles)
        {
            throw new InputException(
                $"{method.Name} counts all cycles alike, so --changed would do nothing. Train it with --from "
                    + $"{Text.Time(request.Changes.Max(change => change.Date))}, or use auto, emos, gbt or drn."
            );
        }

        return new AgeingFit(context).AfterChanges([
            .. request.Changes.Select(change => change.Date).Distinct().Order(),
        ]);
    }

    private TrainingCache Gather(ForecastSource source, Observed observed, MethodDescription method)
    {
        DateTime[] cycles = observed.CyclesOf(source);
        if (cycles.Length == 0)
        {
            throw observed.NoOverlap(source);
        }

        TimeSpan[] leads = [.. source.Leads.Where(lead => cycles.Any(cycle => observed.Verifies(source, cycle, lead)))];
        if (source.LeadsBetween is [_, ..] between && !leads.Intersect(between).Any())
        {
            throw new InputException(
                $"{observed.Files} has no observation of {source.Quantity.Name} between the weather model's leads, "
                    + "so those cannot be calibrated. Give finer observations, or leave out --every."
            );
        }

        var data = new TrainingCache(source, observed, cycles, leads, reporter, cancellation);
        if (data.CyclesWithCases < Math.Max(method.MinimumCycles, 1))
        {
            data.Dispose();
            throw data.Cases == 0 ? observed.NoOverlap(source) : TooLittleData(method, data);
        }

        return data;
    }

    private InputException TooLittleData(MethodDescription method, TrainingCache data)
    {
        IEnumerable<string> serving = plugins
            .Descriptions.Where(each => each.MinimumCycles <= data.CyclesWithCases)
            .OrderByDescending(each => each.MinimumCycles)
            .Select(each => each.Name);
        string lack =
            $"{method.Name} needs at least {method.MinimumCycles} cycles with observations, "
            + $"and there are {data.CyclesWithCases} ({Text.Period(data.Cycles)}, "
            + $"{Text.Count(data.Cases, "case")}).";
        return new(
            $"{lack} Give a longer period, or use one of: {Text.Some(serving, MostMethodsSuggested)}.",
            new TooLittleDataException(lack)
        );
    }

    private TrainingContext ContextFor(
        TrainRequest request,
        ForecastSource source,
        TrainingCache data,
        string[] inputs
    ) =>
        new()
        {
            Setup = new()
            {
                Quantity = source.Quantity,
                Predictors = [.. source.Series.Skip(1).Select(series => series.Quantity)],
                Domain = data.Domain,
                Leads = data.Leads,
                Members = data.Members(0),
                Options = new(request.Settings),
                Reporter = reporter,
                Seed = request.Seed,
                Device = request.Device,
            },
            Data = data,
            IsValidation = ValidationRule(request.Validation, data.Cycles),
            Checkpoint = request.CheckpointPath is { } path ? new FileCheckpoint(path, request, inputs) : null,
            Cancellation = cancellation,
        };

    /// <summary>They learn from the model as it will be loaded.</summary>
    private ModelFile FitLaterStages(
        ModelFile model,
        IMethod method,
        Geometry target,
        TrainingCache data,
        TrainRequest request
    )
    {
        using var predictor = new Predictor(model, method, target, new WarningsOnly(reporter), request.Device);
        model = SingleValueSpread.Fit(model, predictor, data, cancellation);

        return request.Corrections.Fit(model, predictor, data, cancellation);
    }
}

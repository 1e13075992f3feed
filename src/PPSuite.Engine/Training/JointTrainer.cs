using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Training;

/// <summary>Trains a model for each of several variables, with the others among its predictors.</summary>
internal sealed class JointTrainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    private const string StandIn = "emos";
    private const int MostCyclesCompared = 200;
    private const int MostPointsCompared = 500;

    public static bool IsFor(ForecastRequest forecasts) =>
        JointVariables.Modelled(forecasts.Variables, forecasts.Options.Variables).Length > 1;

    /// <summary>The request for one variable, with the others before its predictors.</summary>
    public static ForecastRequest RequestFor(string variable, ForecastRequest all)
    {
        VariableTable table = all.Options.Variables;
        IEnumerable<string> inputs = JointVariables.Modelled([.. all.Variables, .. all.Predictors], table);
        return all with
        {
            Variable = variable,
            Predictors = [.. inputs.Except(JointVariables.Modelled([variable], table))],
        };
    }

    public ModelFile Train(TrainRequest request)
    {
        VariableTable table = request.Forecasts.Options.Variables;
        string[] modelled = JointVariables.Modelled(request.Forecasts.Variables, table);
        bool learns = plugins.Find(request.Method).Description.NeedsTraining();
        using var shared = new SharedFiles(spills: true);
        ForecastRequest all = request.Forecasts with { Shared = shared };
        request = request with
        {
            CheckpointPath = null,
            Forecasts = learns ? all with { Target = PointsOf(all, modelled, request.Observations) } : all,
        };
        List<ModelFile> parts = [];
        List<ModelFile> standIns = [];
        Exception? firstError = null;
        foreach (string variable in modelled)
        {
            TrainRequest own = request with { Forecasts = RequestFor(variable, request.Forecasts) };
            TrainRequest alone = own with { Forecasts = own.Forecasts with { Predictors = [] } };
            try
            {
                parts.Add(new Trainer(plugins, reporter, cancellation).Train(learns ? own : alone));
                standIns.AddRange(learns ? TrainStandIn(alone) : []);
            }
            catch (Exception error) when (MayBeLeftOut(Errors.Unwrap(error), learns))
            {
                reporter.Warn($"{variable} is left out of the model. {Errors.Unwrap(error).Message}");
                firstError ??= Errors.Unwrap(error);
            }
        }

        if (parts.Count == 0)
        {
            throw firstError!;
        }

        ModelFile model = Described(parts, standIns, request.Forecasts);
        return learns && parts.Any(part => part.Manifest.Members == 1)
            ? JointVariables.WithCorrelations(model, Correlations(model, parts, request))
            : model;
    }

    private static bool MayBeLeftOut(Exception error, bool learns) =>
        error is MethodException
        || error.InnerException is TooLittleDataException or NoOverlapException
        || (!learns && error.InnerException is MissingVariableException);

    /// <summary>Observations at stations choose the points of a grid, once for all variables.</summary>
    private static Geometry PointsOf(ForecastRequest all, string[] modelled, ObservationRequest? observations)
    {
        using ForecastSource first = ForecastSource.Open(
            all.FirstSource with
            {
                Variable = modelled[0],
                Predictors = [],
                Lag = null,
            }
        );
        using Observed? observed =
            observations is null || all.Target is not null ? null : Observed.Open(observations, first);
        return first.Target;
    }

    private static ModelFile Described(List<ModelFile> parts, List<ModelFile> standIns, ForecastRequest forecasts)
    {
        VariableTable table = forecasts.Options.Variables;
        Manifest[] all = [.. parts.Select(part => part.Manifest)];
        string[] trained = [.. all.Select(part => part.Variable.Quantity.Name)];
        IEnumerable<string> angles = forecasts.Variables.Where(name =>
            table.Parse(name)?.Variable is { IsAngle: true } angle && angle.Components.All(trained.Contains)
        );
        ModelFile model = parts[0].Emptied().Holding([.. parts, .. standIns]);
        return model with
        {
            Manifest = model.Manifest with
            {
                Variables = [.. trained, .. angles.Select(name => JointVariables.NameOf(name, table))],
                LeadHours = [.. all.SelectMany(part => part.LeadHours).Distinct().Order()],
                Training = all[0].Training with
                {
                    From = all.Min(part => part.Training.From),
                    To = all.Max(part => part.Training.To),
                },
            },
        };
    }

    private static float[] ScoresOf(LeadForecast? lead, Observed observed, DateTime valid, PointRange points)
    {
        var truth = new float[lead?.Distribution.Points ?? 0];
        if (lead is not null)
        {
            observed.Read(valid, truth);
        }

        return
        [
            .. Enumerable
                .Range(0, points.Count)
                .Select(i =>
                    lead is null ? float.NaN : CopulaFit.NormalScore(lead.Distribution, points[i], truth[points[i]])
                ),
        ];
    }

    /// <summary>
    /// It serves on a day when another variable is missing, for which no mean from training could stand in.
    /// </summary>
    private ModelFile[] TrainStandIn(TrainRequest alone)
    {
        try
        {
            return
            [
                new Trainer(plugins, WarningsOnly.Silent, cancellation).Train(
                    alone with
                    {
                        Method = StandIn,
                        Settings = new Dictionary<string, string>(),
                    }
                ),
            ];
        }
        catch (InputException error) when (error.InnerException is TooLittleDataException)
        {
            return [];
        }
    }

    private Dictionary<string, double> Correlations(ModelFile model, List<ModelFile> parts, TrainRequest request)
    {
        string[] names = [.. parts.Select(part => part.Manifest.Variable.Quantity.Name)];
        ForecastRequest forecasts =
            request.Forecasts.Sources.Count > 0 ? request.Forecasts.Among(model.Manifest.Sources) : request.Forecasts;
        using var runs = new RunSet(
            new(model, forecasts) { Device = request.Device },
            names,
            plugins,
            WarningsOnly.Silent
        );
        DateTime[] cycles = Samples.AtMost([.. runs.Cycles.Where(model.Manifest.Training.Covers)], MostCyclesCompared);
        PointRange points = PointRange.Sample(runs.Runs[0].Frame.Domain, MostPointsCompared);
        using var observed = new ObservedVariables(
            request.Observations!,
            forecasts.FirstSource,
            [.. parts.Select(part => part.Manifest.Variable.Selector)]
        );
        List<float>[] scores = [.. names.Select(_ => new List<float>())];
        IEnumerable<(DateTime, JointCycle)> byCycle = cycles.Zip(
            runs.Forecasts(cycles, members: ErrorHistory.MembersForMedian)
        );
        foreach ((DateTime cycle, JointCycle forecast) in byCycle)
        {
            foreach ((int lead, LeadForecast?[] variables) in forecast.Leads.Index())
            {
                cancellation.ThrowIfCancellationRequested();
                foreach ((int variable, LeadForecast? own) in variables.Index())
                {
                    scores[variable].AddRange(ScoresOf(own, observed[variable], cycle + runs.Leads[lead], points));
                }
            }
        }

        Dictionary<string, double> correlations = [];
        for (int one = 0; one < names.Length; one++)
        {
            for (int other = 0; other < one; other++)
            {
                double correlation = CopulaFit.Correlation(scores[one].Zip(scores[other]));
                correlations[JointVariables.PairOf(names[one], names[other])] = double.IsFinite(correlation)
                    ? correlation
                    : 0;
            }
        }

        return correlations;
    }
}

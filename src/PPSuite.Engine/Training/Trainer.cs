using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Training;

/// <summary>
/// From files to a model. It fills the table of variables and sources, and then learns how to blend each variable's
/// sources and how the variables err together.
/// </summary>
internal sealed class Trainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    /// <summary>
    /// It serves on a day when another variable is missing, for which no mean from training could stand in.
    /// </summary>
    private const string StandInMethod = "emos";

    public ModelFile Train(TrainRequest request)
    {
        MethodDescription method = plugins.Find(request.Method).Description;
        MethodRules.CheckSettings(method, request.Settings);
        bool learns = method.NeedsTraining();
        if (request.Observations is null && learns)
        {
            throw new InputException($"{request.Method} learns from observations. Pass --observations.");
        }

        // Each of several variables goes through the whole record in turn, so their fields wait on disk.
        bool isOfSeveral =
            VariableNames.Modelled(request.Forecasts.Variables, request.Forecasts.Options.Variables).Length > 1;
        using var files = new SharedFiles(spills: isOfSeveral);
        request = request with
        {
            Forecasts = request.Forecasts with { Shared = files, SharesValues = isOfSeveral },
            Observations = request.Observations is null ? null : request.Observations with { Shared = files },
        };
        var table = new TrainingTable(request, learns, reporter);
        return isOfSeveral ? TrainAll(table, learns) : TrainVariable(table, table.Variables[0]);
    }

    private static bool MayBeLeftOut(Exception error, bool learns) =>
        error is MethodException
        || error.InnerException is TooLittleDataException or NoOverlapException
        || (!learns && error.InnerException is MissingVariableException);

    private static int DaysOf(TrainingCell cell) =>
        InputLack.TimesOffered(cell.Request.Forecasts).Select(time => time.Cycle?.Date).Distinct().Count();

    private static bool IsTooShort(InputException error) => error.InnerException is TooLittleDataException;

    /// <summary>The model of a variable without the others, where there is enough to train it on.</summary>
    private ModelFile[] TrainStandIn(TrainingTable table, ModelFile own)
    {
        TrainingCell Alone(TrainingCell cell) =>
            cell with
            {
                Request = cell.Request with
                {
                    Method = StandInMethod,
                    Settings = new Dictionary<string, string>(),
                    Forecasts = cell.Request.Forecasts with { Predictors = [] },
                },
            };

        try
        {
            TrainingCell[] cells = [.. table.CellsOf(own.Manifest.Variable.Selector, isQuiet: true).Select(Alone)];
            return [TrainRow(table, cells, WarningsOnly.Silent)];
        }
        catch (InputException error) when (IsTooShort(error))
        {
            return [];
        }
    }

    private ModelFile TrainAll(TrainingTable table, bool learns)
    {
        List<ModelFile> rows = [];
        List<ModelFile> standIns = [];
        Exception? firstError = null;
        foreach (string variable in table.Variables)
        {
            try
            {
                rows.Add(TrainVariable(table, variable));
                standIns.AddRange(learns ? TrainStandIn(table, rows[^1]) : []);
            }
            catch (Exception error) when (MayBeLeftOut(Errors.Unwrap(error), learns))
            {
                reporter.Warn($"{variable} is left out of the model. {Errors.Unwrap(error).Message}");
                firstError ??= Errors.Unwrap(error);
            }
        }

        if (rows.Count == 0)
        {
            throw firstError!;
        }

        ModelFile model = ModelAssembly.OfVariables(rows, standIns, table.Request.Forecasts);
        return learns && rows.Count > 1 ? CorrelationFit.AddTo(model, table.Request, plugins, cancellation) : model;
    }

    private ModelFile TrainVariable(TrainingTable table, string variable) =>
        table.CellsOf(variable) is [_, ..] cells ? TrainRow(table, cells, reporter) : throw table.NotFound(variable);

    /// <summary>
    /// A source with too short a record waits for the next training, unless the model would lose its first.
    /// </summary>
    private ModelFile TrainRow(TrainingTable table, TrainingCell[] cells, IReporter told)
    {
        if (!table.HasNamedSources)
        {
            return new CellTrainer(plugins, told, cancellation).Train(cells[0].Request).Model;
        }

        HeldOutDays? heldOut = cells.Length > 1 ? HeldOutDays.For(cells.Min(DaysOf)) : null;
        List<(StoredSource Source, TrainedCell Cell)> trained = [];
        foreach (TrainingCell cell in cells)
        {
            var own = new PrefixedReporter(cell.Source.Name, told);
            bool isNeeded = trained.Count == 0 && (table.Variables.Length == 1 || cell == cells[^1]);
            try
            {
                trained.Add((cell.Source, new CellTrainer(plugins, own, cancellation).Train(cell.Request, heldOut)));
            }
            catch (InputException error) when (IsTooShort(error) && !isNeeded)
            {
                own.Warn($"It is left out until its record is longer. {error.InnerException!.Message}");
            }
            catch (InputException error)
            {
                throw new InputException($"{cell.Source.Name}: {error.Message}", error.InnerException);
            }
        }

        return new BlendLearner(table.Request, plugins, cancellation).Learn(trained, heldOut ?? default) with
        {
            Grid = table.Grid,
        };
    }
}

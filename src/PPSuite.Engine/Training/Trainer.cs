using PPSuite.Engine.Dependence;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Updates;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Training;

/// <summary>
/// From files to a model. It fills the table of variables and sources, and then learns how to blend each variable's
/// sources, how its errors go together, and how long they last.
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

        bool isOfSeveral =
            VariableNames.Modelled(request.Forecasts.Variables, request.Forecasts.Options.Variables).Length > 1;

        // The record is read once for each variable, and once more for the errors, so its values wait on disk.
        bool learnsDependence = request.RecordsErrors && HeldOutErrors.AreNeededBy(method);
        bool keepsValues = isOfSeveral || (learnsDependence && request.Forecasts.Target is StationSet);
        using var files = new SharedFiles(spills: keepsValues);
        request = TrainingInputs.Settled(
            request.Forecasts.SharesValues ? request : request.Sharing(files, keepsValues)
        );
        if (!learns && request.Forecasts.Predictands is [var predictand, ..])
        {
            throw new InputException(
                $"{request.Method} learns nothing, and no forecast has {predictand.Name}. Use another method, such as "
                    + "climatology or emos."
            );
        }

        var table = new TrainingTable(request, learns, reporter);
        GeneratorTrial? generator =
            request.Dependence == DependenceChoice.Copula ? null : new(table, plugins, reporter, cancellation);
        generator?.Plan(method);
        TrainedModel trained = isOfSeveral ? TrainAll(table, learns) : TrainVariable(table, table.Variables[0]);
        if (!learns)
        {
            return trained.Model;
        }

        // Members that a method gives keep their order, but an update needs their errors too.
        bool mayBeUpdated =
            request.RecordsErrors && trained.Model is { Stations: not null, Manifest.LeadHours.Count: > 1 };
        ErrorRecord[] records =
            learnsDependence || mayBeUpdated
                ? new HeldOutErrors(table.Request, plugins, cancellation).Of(trained, table.HeldOut)
                : [];
        ModelFile model = DependenceFit.AddTo(trained.Model, learnsDependence ? records : []);
        foreach (ErrorRecord record in records)
        {
            model = PersistenceFit.AddTo(model, record);
        }

        model = PrecipitationTypeFit.AddTo(model, request.Observations!, reporter);
        return generator?.AddIfChosen(model, trained) ?? model;
    }

    private static bool MayBeLeftOut(Exception error, bool learns) =>
        error is MethodException
        || error.InnerException is TooLittleDataException or NoOverlapException
        || (!learns && error.InnerException is MissingVariableException);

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
                    RecordsErrors = false,
                    Settings = new Dictionary<string, string>(),
                    Forecasts = cell.Request.Forecasts with { Predictors = [] },
                },
            };

        try
        {
            TrainingCell[] cells = [.. table.CellsOf(own.Manifest.Variable.Selector, isQuiet: true).Select(Alone)];
            return [TrainRow(table, cells, WarningsOnly.Silent).Model];
        }
        catch (InputException error) when (IsTooShort(error))
        {
            return [];
        }
    }

    private TrainedModel TrainAll(TrainingTable table, bool learns)
    {
        List<TrainedModel> rows = [];
        List<ModelFile> standIns = [];
        Exception? firstError = null;
        foreach (string variable in table.Variables)
        {
            try
            {
                rows.Add(TrainVariable(table, variable));
                standIns.AddRange(learns ? TrainStandIn(table, rows[^1].Model) : []);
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

        ModelFile model = ModelAssembly.OfVariables(
            [.. rows.Select(row => row.Model)],
            standIns,
            table.Request.Forecasts
        );
        return TrainedModel.Around(model, rows);
    }

    private TrainedModel TrainVariable(TrainingTable table, string variable) =>
        table.CellsOf(variable) is [_, ..] cells ? TrainRow(table, cells, reporter) : throw table.NotFound(variable);

    /// <summary>
    /// A source with too short a record waits for the next training, unless the model would lose its first.
    /// </summary>
    private TrainedModel TrainRow(TrainingTable table, TrainingCell[] cells, IReporter told)
    {
        if (!table.HasNamedSources)
        {
            return new CellTrainer(plugins, told, cancellation).Train(
                cells[0].Request,
                table.HeldOut,
                isBlended: false
            );
        }

        List<(StoredSource Source, TrainedModel Cell)> trained = [];
        foreach (TrainingCell cell in cells)
        {
            var own = new PrefixedReporter(cell.Source.Name, told);
            bool isNeeded = trained.Count == 0 && (table.Variables.Length == 1 || cell == cells[^1]);
            try
            {
                trained.Add(
                    (
                        cell.Source,
                        new CellTrainer(plugins, own, cancellation).Train(
                            cell.Request,
                            table.HeldOut,
                            isBlended: cells.Length > 1
                        )
                    )
                );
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

        ModelFile blend = new BlendLearner(table.Request, plugins, cancellation).Learn(trained, table.HeldOut);
        return TrainedModel.Around(blend with { Grid = table.Grid }, [.. trained.Select(each => each.Cell)]);
    }
}

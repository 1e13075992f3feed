using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Timing;
using PPSuite.Engine.Training;
using PPSuite.Formats.Files;

namespace PPSuite;

/// <summary>A trained model. It never changes, so any number of threads may forecast with it at once.</summary>
public sealed class Model
{
    private readonly ModelFile _file;
    private readonly Lazy<ModelSet> _models;

    private Model(ModelFile file, string[] notes)
    {
        _file = file;
        _models = new(() => new(file.Checksum == "" ? file.AsStored() : file));
        Notes = notes;
    }

    /// <summary>The method that it was trained with, such as emos.</summary>
    public string Method => _file.Manifest.Method;

    /// <summary>What it forecasts.</summary>
    public IReadOnlyList<string> Variables => _file.Manifest.ForecastNames();

    /// <summary>The warnings of its training. A model that was loaded has none.</summary>
    public IReadOnlyList<string> Notes { get; }

    internal ModelSet Models => _models.Value;

    /// <summary>Learns from past forecasts and observations, as <c>ppsuite train</c> does.</summary>
    /// <param name="forecasts">The past cycles.</param>
    /// <param name="observations">Null only for a method that learns nothing.</param>
    /// <param name="settings">The variable and the method.</param>
    /// <param name="progress">Hears how far each task is.</param>
    /// <param name="cancellation">Stops the training.</param>
    /// <exception cref="InputException">The data or the settings are at fault. The message says what to do.</exception>
    /// <exception cref="OperationCanceledException">It was stopped.</exception>
    public static Model Train(
        ForecastData forecasts,
        ObservationData? observations,
        TrainingSettings settings,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Call.Run(
            call =>
            {
                Model trained = Train(
                    RequestFor(forecasts, observations, settings, call),
                    Call.Plugins,
                    call,
                    cancellation
                );
                return new Model(trained._file, call.Warnings);
            },
            progress
        );

    /// <summary>
    /// Opens a file from <see cref="Save"/> or from <c>ppsuite train</c>. It runs no code from the file.
    /// </summary>
    /// <exception cref="InputException">The file is missing, or is no whole model.</exception>
    public static Model Load(string path) => Call.Run(_ => new Model(ModelFile.Load(path), notes: []));

    /// <summary>Writes a file that the command and a suite can use too. It appears only when it is whole.</summary>
    public void Save(string path) => Call.Do(() => _file.Save(path));

    /// <summary>Calibrates forecasts, as <c>ppsuite apply</c> does. The result is held in memory.</summary>
    /// <param name="forecasts">One cycle or several.</param>
    /// <param name="settings">What the result is to hold.</param>
    /// <param name="progress">Hears how far it is.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <exception cref="InputException">The forecasts do not fit the model, or the settings are at fault.</exception>
    /// <exception cref="OperationCanceledException">It was stopped.</exception>
    public CalibratedForecast Forecast(
        ForecastData forecasts,
        ProductSettings? settings = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Call.Run(
            call =>
            {
                settings ??= new();
                ForecastOrder order = OrderFor(forecasts.Request("", call), DeviceCalled(settings.Device));
                if (settings.Observations is { } recent)
                {
                    order = order.WithRecent(recent.Request(call), cutOff: TimeSpan.Zero);
                }

                using var kept = new KeptProduct();
                Issued issued = Forecast(
                    order,
                    settings.ToSpec(kept),
                    Call.Plugins,
                    call,
                    isDryRun: false,
                    cancellation
                );
                return new CalibratedForecast(kept, [.. issued.Notes.Captions.Union(call.Warnings)]);
            },
            progress
        );

    /// <summary>For the command, whose options say more than <see cref="TrainingSettings"/> can.</summary>
    internal static Model Train(
        TrainRequest request,
        PluginCatalog plugins,
        IReporter reporter,
        CancellationToken cancellation
    ) => new(new Trainer(plugins, reporter, cancellation).Train(request), notes: []);

    /// <summary>Where every forecast with this model starts, that of the command too.</summary>
    internal ForecastOrder OrderFor(ForecastRequest forecasts, string device) =>
        new(Models, forecasts) { Device = device };

    /// <summary>For the command, whose options say more than <see cref="ProductSettings"/> can.</summary>
    internal static Issued Forecast(
        ForecastOrder order,
        ProductSpec product,
        PluginCatalog plugins,
        IReporter reporter,
        bool isDryRun,
        CancellationToken cancellation
    ) => new ForecastEngine(plugins, reporter, cancellation) { IsDryRun = isDryRun }.Issue(order, product);

    private static string DeviceCalled(string name) =>
        DeviceNames.IsKnown(name)
            ? name
            : throw new InputException($"The device {Text.Quote(name)} is not known. Use auto, cpu, cuda or cuda:N.");

    private static TrainRequest RequestFor(
        ForecastData forecasts,
        ObservationData? observations,
        TrainingSettings settings,
        Call call
    )
    {
        MethodCall method = MethodCall.Parse(settings.Method);
        ForecastRequest request = forecasts.Request(settings.Variable, call) with
        {
            Predictors = settings.Predictors,
            Every = settings.Every is { } step ? FinerLeads.Of(step) : null,
        };
        if (settings.Bounds is { } bounds)
        {
            request = request with
            {
                Predictands =
                [
                    .. request.Variables.Select(name => Predictand.WithBounds(name, bounds, request.Predictors)),
                ],
            };
        }

        return new(
            method.Method,
            request,
            observations is null
                ? null
                : observations.Request(call) with
                {
                    Control = settings.QualityControl ? new() : null,
                }
        )
        {
            Settings = method.Over(new Dictionary<string, string>()),
            Seed = settings.Seed,
            Device = DeviceCalled(settings.Device),
        };
    }
}

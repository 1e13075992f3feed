using PPSuite.Cli.Terminal;
using PPSuite.Engine.Training;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Options;

/// <summary>The options that train and compare share.</summary>
internal sealed class TrainingOptions(Verb verb, string settingHelp)
{
    private readonly ForecastOptions _forecasts = new(verb, choosesVariable: true, takesSources: true);
    private readonly Option<string?> _predictors = verb.Add<string?>(
        "--predictors",
        "Further variables for the method to use.",
        "A,B"
    );
    private readonly Option<string[]> _settings = verb.Add<string[]>("--set", settingHelp, "KEY=VALUE");
    private readonly Option<int> _seed = verb.Add<int>(
        "--seed",
        "The same seed gives the same model. Default: 0.",
        "N"
    );

    private readonly Option<string?> _changed = verb.Add<string?>(
        "--changed",
        "When the weather model was upgraded. Earlier cycles count less.",
        "T"
    );

    public TruthOptions Truth { get; } = new(verb, isTraining: true);

    public MethodOptions Methods { get; } = new(verb);

    private ReadingOptions Files { get; } = new(verb);

    public TrainRequest Read(string method, IReporter reporter)
    {
        ReadOptions options = Files.Read(reporter);
        return new(
            method,
            _forecasts.Read(options) with
            {
                Predictors = Values.List(verb.Get(_predictors)),
            },
            Truth.Read(options)
        )
        {
            Settings = Values.Pairs(_settings.Name, verb.Get(_settings)),
            Seed = verb.Get(_seed),
            Changed = Values.Time(_changed.Name, verb.Get(_changed)),
            Device = Methods.Device(reporter),
        };
    }
}

using PPSuite.Cli.Terminal;
using PPSuite.Engine.Alignment;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Options;

/// <summary>The options that match observations to forecasts.</summary>
internal sealed class TruthOptions
{
    private readonly Verb _verb;
    private readonly Option<string[]> _files;
    private readonly Option<string?> _tolerance;

    public TruthOptions(Verb verb, bool isTraining)
        : this(
            verb,
            "Tables, METAR, BUFR, or analyses in GRIB or NetCDF.",
            isRequired: !isTraining,
            checksByDefault: isTraining
        ) { }

    /// <summary>By default it has no options for quality control.</summary>
    public TruthOptions(Verb verb, string help, bool isRequired = false, bool? checksByDefault = null)
    {
        _verb = verb;
        _files = verb.AddInput<string[]>("--observations", help, "F...", isRequired);
        _tolerance = verb.Add<string?>(
            "--tolerance",
            "How far from the valid time a report may be. Default: 30min, or 15min for sums.",
            "TIME"
        );
        Checks = new(verb, checksByDefault);
    }

    public ObservationOptions Checks { get; }

    public ObservationRequest? Read(ReadOptions options) =>
        _verb.Get(_files) is { Length: > 0 } files ? Checks.Read(files, options, _verb.Get(_tolerance)) : null;
}

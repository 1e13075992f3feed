namespace PPSuite.Cli;

/// <summary>The options for the units and the quality control of observations.</summary>
internal sealed class ObservationOptions(Verb verb, bool? checksByDefault)
{
    private readonly Option<string[]> _units = verb.Add<string[]>("--observation-units", "The true units, where the file's are missing or wrong.", "[V=]UNITS");
    private readonly Option<bool>? _switch = checksByDefault switch { true => verb.Add<bool>("--no-qc", "Train on every observation."), false => verb.Add<bool>("--qc", "Drop what quality control rejects."), _ => null };
    private readonly Option<string?>? _rejected = checksByDefault is null ? null : verb.Add<string?>("--rejected", "List what quality control rejects.", "X.csv");

    public ObservationRequest Read(string[] files, ReadOptions options, string? tolerance = null)
    {
        bool checks = _switch is not null && verb.Get(_switch) != checksByDefault;
        return !checks && _rejected is not null && verb.Has(_rejected) ? throw new InputException($"--rejected lists what quality control drops, and that is off. {(checksByDefault == true ? "Leave out --no-qc" : "Add --qc")}.")
            : new(files, options with { Units = Values.Pairs(_units.Name, verb.Get(_units), bareKey: "") })
            {
                Control = checks ? new() : null,
                Tolerance = tolerance is null ? null : Durations.Parse(tolerance),
            };
    }

    public void Report(ObservationRequest? request, IReporter reporter)
    {
        (checksByDefault == true || request?.Control is null ? null : reporter)?.Info(request!.Control!.Summary);
        if (_rejected is not null && verb.Get(_rejected) is { } path)
        {
            request?.Control?.Write(path);
        }
    }
}

/// <summary>The options that match observations to forecasts.</summary>
internal sealed class TruthOptions
{
    private readonly Verb _verb;
    private readonly Option<string[]> _files;
    private readonly Option<string?> _tolerance;

    public TruthOptions(Verb verb, bool isTraining)
        : this(verb, "Tables, METAR, BUFR, or analyses in GRIB or NetCDF.", isRequired: !isTraining, checksByDefault: isTraining)
    {
    }

    /// <summary>By default it has no quality control, whose checks look at later reports.</summary>
    public TruthOptions(Verb verb, string help, bool isRequired = false, bool? checksByDefault = null) =>
        (_verb, _files, _tolerance, Checks) = (verb, verb.Add<string[]>("--observations", help, "F...", isRequired),
            verb.Add<string?>("--tolerance", "How far from the valid time a report may be. Default: 30min, or 15min for sums.", "TIME"), new(verb, checksByDefault));

    public ObservationOptions Checks { get; }

    public ObservationRequest? Read(ReadOptions options) => _verb.Get(_files) is { Length: > 0 } files ? Checks.Read(files, options, _verb.Get(_tolerance)) : null;
}

/// <summary>The options of the Extreme Forecast Index.</summary>
internal sealed class ClimateOptions(Verb verb, string purpose)
{
    private readonly Option<string[]> _files = verb.Add<string[]>("--climate", $"Reforecasts that make the model climate, {purpose}.", "F...");
    private readonly Option<string?> _form = verb.AddChoice("--efi", "Integrate the index exactly, or sum it as ENS-10 does. Default: exact.", "exact", "ens10");

    public ClimateRequest? Read() => verb.Get(_files) is { Length: > 0 } files ? new(files, verb.Get(_form) == "ens10" ? EfiForm.Ens10 : EfiForm.Exact) : null;
}

/// <summary>The options for where methods come from and where they run.</summary>
internal sealed class MethodOptions(Verb verb)
{
    private readonly Option<string?> _device = verb.Add<string?>("--device", "Where networks run. Default: auto.", "auto|cpu|cuda[:N]");
    private readonly Option<string[]> _plugins = AddPlugins(verb);

    public PluginCatalog Plugins => PluginCatalog.Standard(Folders(verb.Get(_plugins)));

    public static Option<string[]> AddPlugins(Verb verb) => verb.Add<string[]>("--plugins", "A folder of plugins, beside the bundled ones.", "DIR");

    public static string[] Folders(string[]? folders) => folders?.FirstOrDefault(folder => !Directory.Exists(folder)) is { } missing
        ? throw new InputException($"--plugins {missing}: no such folder. Check the path.")
        : folders ?? [];

    public string Device(IReporter reporter) => Values.Device(verb.Get(_device), reporter);
}

internal static class Outputs
{
    /// <summary>Fails before any work is done if the output cannot be written, or would replace an input.</summary>
    public static string Checked(string path, params IEnumerable<string> inputs)
    {
        if (inputs.Any(input => Path.GetFullPath(input) == Path.GetFullPath(path)))
        {
            throw new InputException($"{path} is both an input and the output. Name another file to write.");
        }

        new AtomicFile(path).Dispose();
        return path;
    }
}

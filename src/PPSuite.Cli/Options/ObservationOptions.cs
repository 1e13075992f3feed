using PPSuite.Cli.Terminal;
using PPSuite.Engine.Alignment;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Options;

/// <summary>The options for the units and the quality control of observations.</summary>
internal sealed class ObservationOptions(Verb verb, bool? checksByDefault)
{
    private readonly Option<string[]> _units = verb.Add<string[]>(
        "--observation-units",
        "The true units, where the file's are missing or wrong.",
        "[V=]UNITS"
    );
    private readonly Option<bool>? _switch = checksByDefault switch
    {
        true => verb.Add<bool>("--no-qc", "Use every observation, with no quality control."),
        false => verb.Add<bool>("--qc", "Drop what quality control rejects."),
        _ => null,
    };
    private readonly Option<string?>? _rejected = checksByDefault is null
        ? null
        : verb.AddOutput<string?>("--rejected", "List what quality control rejects.", "X.csv");

    public ObservationRequest Read(string[] files, ReadOptions options, string? tolerance = null)
    {
        // The switch turns the default round.
        bool checks = _switch is not null && verb.Get(_switch) != checksByDefault;
        if (!checks && _rejected is not null && verb.Has(_rejected))
        {
            string cure = checksByDefault == true ? "Leave out --no-qc" : "Add --qc";
            throw new InputException($"--rejected lists what quality control drops, and that is off. {cure}.");
        }

        return new(files, options with { Units = Values.Pairs(_units.Name, verb.Get(_units), bareKey: "") })
        {
            Control = checks ? new() : null,
            Tolerance = tolerance is null ? null : Durations.Parse(tolerance),
        };
    }

    public void Report(ObservationRequest? request, IReporter reporter)
    {
        if (request?.Control is not { } control)
        {
            return;
        }

        // Training, which checks by default, has given the summary already.
        if (checksByDefault != true)
        {
            reporter.Info(control.Summary);
        }

        if (_rejected is not null && verb.Get(_rejected) is { } path)
        {
            control.Write(path);
        }
    }
}

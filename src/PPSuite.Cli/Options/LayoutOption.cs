using PPSuite.Cli.Terminal;

namespace PPSuite.Cli.Options;

/// <summary>The option that chooses the time axes of a NetCDF product.</summary>
internal sealed class LayoutOption(Verb verb)
{
    private readonly Option<string?> _layout = verb.AddChoice(
        "--layout",
        "Of NetCDF. valid-time gives one cycle a single time axis, for CDO, ncview and QGIS. Default: cycles.",
        "cycles",
        "valid-time"
    );

    public bool IsByValidTime => verb.Get(_layout) == "valid-time";
}

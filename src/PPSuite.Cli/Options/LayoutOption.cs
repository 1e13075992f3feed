using PPSuite.Cli.Terminal;
using PPSuite.Formats.Products;

namespace PPSuite.Cli.Options;

/// <summary>The option that chooses the time axes of a NetCDF product.</summary>
internal sealed class LayoutOption(Verb verb)
{
    private readonly Option<string?> _layout = verb.AddChoice(
        "--layout",
        "Of NetCDF. valid-time gives one cycle a single time axis, for CDO, ncview and QGIS. "
            + "time-series is the same for stations, as CF's checkers want it. Default: cycles.",
        NetCdfLayouts.Names
    );

    public NetCdfLayout Chosen => NetCdfLayouts.Named(verb.Get(_layout));
}

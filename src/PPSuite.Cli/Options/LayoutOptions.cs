using PPSuite.Cli.Terminal;
using PPSuite.Engine.Products;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite.Cli.Options;

/// <summary>The options that choose how a product lies in its file.</summary>
internal sealed class LayoutOptions(Verb verb)
{
    private readonly Option<string?> _layout = verb.AddChoice(
        "--layout",
        "wide gives a table one row for each station and valid time. "
            + "valid-time gives one cycle of NetCDF a single time axis, for CDO, ncview and QGIS. "
            + "time-series is the same for stations, as CF's checkers want it. Default: cycles.",
        Arrangements.Names
    );

    private readonly Option<string?> _zone = verb.Add<string?>(
        "--out-zone",
        "Of the valid times of a wide table, as Europe/Berlin or +01:00. Default: UTC.",
        "ZONE"
    );

    public ProductSpec AddTo(ProductSpec product) =>
        product with
        {
            Arrangement = Arrangements.Named(verb.Get(_layout)),
            Zone = verb.Get(_zone) is { } zone ? Instants.Zone(zone) : null,
        };
}

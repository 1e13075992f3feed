using PPSuite.Cli.Terminal;
using PPSuite.Engine.Products;

namespace PPSuite.Cli.Options;

/// <summary>The options of the Extreme Forecast Index.</summary>
internal sealed class ClimateOptions(Verb verb, string purpose)
{
    private readonly Option<string[]> _files = verb.AddInput<string[]>(
        "--climate",
        $"Reforecasts that make the model climate, {purpose}.",
        "F..."
    );
    private readonly Option<string?> _form = verb.AddChoice(
        "--efi",
        "Integrate the index exactly, or sum it as ENS-10 does. Default: exact.",
        "exact",
        "ens10"
    );

    public ClimateRequest? Read() =>
        verb.Get(_files) is { Length: > 0 } files
            ? new(files, verb.Get(_form) == "ens10" ? EfiForm.Ens10 : EfiForm.Exact)
            : null;
}

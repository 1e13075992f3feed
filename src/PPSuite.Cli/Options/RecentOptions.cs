using System.CommandLine;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Options;

/// <summary>The options with which a forecast is corrected from its recent errors.</summary>
internal sealed class RecentOptions(Verb verb, string help)
{
    private readonly TruthOptions _truth = new(verb, help);
    private readonly Option<string?> _cutOff = verb.Add<string?>(
        "--cut-off",
        "Observations count up to this long after each reference time. Default: 0h.",
        "TIME"
    );

    /// <summary>Null where no observations are given.</summary>
    public RecentRequest? Read(ReadOptions options, bool isRequired)
    {
        ObservationRequest? observations = _truth.Read(options);
        if (observations is null && verb.Has(_cutOff))
        {
            throw new InputException("--cut-off is for observations. Pass --observations too.");
        }

        return observations is null
            ? null
            : new(observations, History: null, Durations.Parse(verb.Get(_cutOff) ?? "0h")) { IsRequired = isRequired };
    }
}

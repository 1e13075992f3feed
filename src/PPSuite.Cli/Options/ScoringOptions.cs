using PPSuite.Cli.Terminal;
using PPSuite.Engine.Verification;

namespace PPSuite.Cli.Options;

/// <summary>The options by which verify and compare are told how to score.</summary>
internal sealed class ScoringOptions(Verb verb)
{
    private readonly Option<double?> _interval = verb.Add<double?>(
        "--interval",
        "The central interval whose coverage and width are scored, in %. Default: 80.",
        "P"
    );
    private readonly Option<double?> _leastProbability = verb.Add<double?>(
        "--least-probability",
        "From which an event counts as forecast in its contingency table, in %. Default: 50.",
        "P"
    );

    private readonly Option<bool> _ignoresArea = verb.Add<bool>(
        "--no-area-weights",
        "Count every grid point alike, and not by the area of its cell."
    );
    private readonly Option<bool> _shuffles = verb.Add<bool>(
        "--shuffles",
        "Also score the members in the raw ranks' order, and in a Schaake shuffle."
    );
    private readonly ClimateOptions _climate = new(verb, "to weight the CRPS by the Extreme Forecast Index");

    public ScoringRules Read()
    {
        double percent = verb.Get(_interval) ?? 80;
        if (percent is not (>= 1 and <= 98))
        {
            throw new InputException("--interval is from 1 to 98, in per cent.");
        }

        double least = verb.Get(_leastProbability) ?? 50;
        if (least is not (>= 1 and <= 100) || !double.IsInteger(least))
        {
            throw new InputException("--least-probability is a whole number from 1 to 100, in per cent.");
        }

        return new()
        {
            LeastProbability = least / 100,
            Interval = percent / 100,
            WeighsByArea = !verb.Get(_ignoresArea),
            ScoresShuffles = verb.Get(_shuffles),
            Climate = _climate.Read(),
        };
    }
}

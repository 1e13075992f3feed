using System.CommandLine;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Forecasting;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Options;

/// <summary>The options with which a forecast is corrected from its recent errors, and updated.</summary>
internal sealed class RecentOptions(Verb verb, TruthOptions truth)
{
    private readonly Option<string?> _cutOff = verb.Add<string?>(
        "--cut-off",
        "Observations count up to this long after each reference time. Default: 0h.",
        "TIME"
    );

    private readonly Option<string?> _asOf = verb.Add<string?>(
        "--as-of",
        "Update the running cycle with the reports up to this time, or up to so long after each cycle.",
        "T|TIME"
    );

    public RecentOptions(Verb verb, string help)
        : this(verb, new TruthOptions(verb, help)) { }

    public Option AsOfOption => _asOf;

    public bool AreGiven => verb.Has(_cutOff) || verb.Has(_asOf);

    public IssueTime? AsOf =>
        verb.Get(_asOf) is not { } text
            ? null
            : IssueTime.TryParse(text)
                ?? throw new InputException(
                    $"--as-of {Text.Quote(text)} is neither a time such as 2024-01-31T06:00Z nor a length such as 6h."
                );

    /// <summary>The order as it was, where no observations are given.</summary>
    public ForecastOrder AddTo(ForecastOrder order, ReadOptions options)
    {
        if (truth.Read(options) is not { } observations)
        {
            Option? stray = new Option[] { _cutOff, _asOf }.FirstOrDefault(verb.Has);
            return stray is null
                ? order
                : throw new InputException($"{stray.Name} is for observations. Pass --observations too.");
        }

        return AddTo(order, observations);
    }

    public ForecastOrder AddTo(ForecastOrder order, ObservationRequest observations)
    {
        TimeSpan cutOff = Durations.Parse(verb.Get(_cutOff) ?? "0h");
        if (AsOf is { Time: null } relative && relative.AfterCycle < cutOff)
        {
            throw new InputException("--cut-off lies after --as-of, when its reports had yet to come. Shorten it.");
        }

        observations = observations with { Until = AsOf?.Time };
        return order.WithRecent(observations, cutOff) with
        {
            Forecasts = order.Forecasts with
            {
                To = AsOf?.Time < (order.Forecasts.To ?? DateTime.MaxValue) ? AsOf.Time : order.Forecasts.To,
            },
            Update = AsOf is { } issue ? new(issue, observations) : null,
        };
    }
}

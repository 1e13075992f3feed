using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Verification;

/// <summary>A further forecast, to be scored on the same cases.</summary>
internal sealed record Rival(string Name, IReadOnlyList<string> Files);

internal sealed record VerifyRequest(ForecastRequest Forecasts, ObservationRequest Observations)
{
    /// <summary>The name of the weather model's own forecast.</summary>
    public const string Raw = "raw";

    public string Name { get; init; } = "forecast";

    public IReadOnlyList<Rival> Others { get; init; } = [];

    public IReadOnlyList<string> Reference { get; init; } = [];

    public string ReferenceName { get; init; } = "reference";

    /// <summary>The variables whose reference is the <see cref="ObservedClimate"/>, in place of any files.</summary>
    public IReadOnlyList<string> AgainstClimate { get; init; } = [];

    public ScoringRules Rules { get; init; } = new();

    /// <summary>
    /// In the units in which values are held. With none, those of the files' probabilities serve, or else usual values
    /// of the observations.
    /// </summary>
    public ScoredEvent[] Thresholds { get; init; } = [];

    /// <summary>Those of the forecast called <see cref="Raw"/> that are scored. Null for all.</summary>
    public MemberChoice? RawMembers { get; init; }

    /// <summary>Where it is set, the scores of each single case are written there.</summary>
    public string? CasesPath { get; init; }

    /// <summary>A station's id, or LAT,LON on a grid. By default the best observed.</summary>
    public string? FanAt { get; init; }

    /// <summary>
    /// Where it is set, it gives what a forecast is scored against, in place of its own observations.
    /// </summary>
    public Func<ForecastSource, ITruth>? Truth { get; init; }

    public bool ScoresCoherence { get; init; } = true;

    public bool HasReference => Reference.Count > 0 || IsAgainstClimate;

    public bool IsAgainstClimate => AgainstClimate.Contains(Forecasts.Variable);

    /// <summary>
    /// A product against the raw forecast of the first source that has its variable, or a predictand's against the
    /// climate. <paramref name="inputs"/> must share their files.
    /// </summary>
    public static VerifyRequest Of(
        string product,
        string variable,
        ForecastRequest inputs,
        ObservationRequest observations
    )
    {
        ForecastRequest all = inputs with
        {
            Variable = variable,
            Predictors = [],
            Predictands = [],
            SharesValues = false,
        };
        ForecastRequest raw = all
            .Sources.Select(all.For)
            .FirstOrDefault(source => InputLack.Of(source) is null, all.FirstSource);
        return new(raw with { Files = [product], Lag = null, Members = null }, observations)
        {
            Reference = raw.Files,
            ReferenceName = Raw,
            RawMembers = inputs.Members,
            AgainstClimate = [.. inputs.Predictands.Select(each => each.Name)],
        };
    }
}

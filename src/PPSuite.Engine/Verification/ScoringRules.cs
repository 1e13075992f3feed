using PPSuite.Engine.Products;

namespace PPSuite.Engine.Verification;

/// <summary>How forecasts are scored, whichever they are.</summary>
internal sealed record ScoringRules
{
    /// <summary>The central share whose coverage and width are scored.</summary>
    public double Interval { get; init; } = 0.8;

    /// <summary>From this probability on, an event counts as forecast in its contingency table.</summary>
    public double LeastProbability { get; init; } = 0.5;

    /// <summary>False to count every grid point alike.</summary>
    public bool WeighsByArea { get; init; } = true;

    /// <summary>True to score the members' coherence in the order of the <see cref="Shuffles"/> too.</summary>
    public bool ScoresShuffles { get; init; }

    /// <summary>It gives the CRPS that is weighted by the Extreme Forecast Index.</summary>
    public ClimateRequest? Climate { get; init; }
}

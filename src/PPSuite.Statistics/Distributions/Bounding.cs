namespace PPSuite.Statistics;

/// <summary>What a parametric distribution does with the mass below the quantity's lower bound.</summary>
public enum Bounding
{
    /// <summary>Ignored in fitting. Forecasts are still clipped.</summary>
    Plain,

    /// <summary>Spread over the values above the bound.</summary>
    Truncated,

    /// <summary>Put on the bound.</summary>
    Censored,
}

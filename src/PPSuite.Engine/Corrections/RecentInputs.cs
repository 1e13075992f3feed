namespace PPSuite.Engine.Corrections;

/// <summary>What a shift is made from. Models store their weights in this order.</summary>
internal enum RecentInput
{
    OneDayMean,
    FiveDayMean,
    TwentyDayMean,

    /// <summary>The one-day mean of the shortest lead that is valid at the same hour of the day.</summary>
    SameHour,
    OneDayOverLeads,
    FiveDaysOverLeads,
    OneDayAround,
    FiveDaysAround,

    /// <summary>The latest error of any lead.</summary>
    Latest,
}

/// <summary>What the recent errors say for one lead.</summary>
/// <param name="Inputs">
/// On (<see cref="RecentInput"/>, point). They fade to zero as errors grow stale or go missing.
/// </param>
/// <param name="Level">A robust mean of the last ten errors, and NaN without enough.</param>
/// <param name="LevelTrust">From 1 down to 0, as the errors behind the level grow old.</param>
/// <param name="Freshness">It is 1 just after a verification.</param>
internal sealed record RecentInputs(float[][] Inputs, float[] Level, float[] LevelTrust, float[] Freshness)
{
    public const int Count = (int)RecentInput.Latest + 1;

    public bool SayAnything => Inputs.Any(input => input.Any(value => value != 0));
}

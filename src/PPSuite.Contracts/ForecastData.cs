namespace PPSuite.Contracts;

/// <summary>
/// Raw forecasts. Variable 0 is the quantity and the rest are the predictors. Missing is NaN.
/// The data may be larger than memory, so read what you need when you need it. Reading is thread-safe.
/// </summary>
public interface IForecastData
{
    Domain Domain { get; }

    /// <summary>Reference times in UTC, ascending.</summary>
    IReadOnlyList<DateTime> Cycles { get; }

    IReadOnlyList<TimeSpan> Leads { get; }

    int Variables { get; }

    /// <summary>Either the ensemble's size, or one for a variable that all members share.</summary>
    int Members(int variable);

    /// <summary>One value for each point.</summary>
    ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member);
}

public interface ITrainingData : IForecastData
{
    /// <summary>What was observed at the valid time: one value for each point.</summary>
    ReadOnlySpan<float> Truth(int cycle, int lead);
}

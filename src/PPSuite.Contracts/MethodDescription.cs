namespace PPSuite.Contracts;

public enum MethodKind
{
    /// <summary>Gives a distribution from a deterministic run or an ensemble.</summary>
    DeterministicToProbabilistic,

    /// <summary>Gives a distribution, and needs at least two members.</summary>
    Ensemble,

    /// <summary>Corrects each member, and needs at least two.</summary>
    MemberByMember,

    /// <summary>Gives one value with no uncertainty.</summary>
    Point,

    /// <summary>Gives members of its own from a deterministic run or an ensemble.</summary>
    Scenarios,
}

[Flags]
public enum Domains
{
    Stations = 1,
    Grids = 2,
    All = Stations | Grids,
}

public sealed record MethodDescription(string Name, string Summary, MethodKind Kind, Domains Domains)
{
    public IReadOnlyList<MethodOption> Options { get; init; } = [];

    /// <summary>The fewest cycles with observations that it trains on. With zero, it needs no observations.</summary>
    public int MinimumCycles { get; init; } = 10;

    /// <summary>
    /// Roughly the seconds that it trains for on two cores, on 100,000 cases. <c>auto</c> plans its budget by this.
    /// </summary>
    public double UsualSeconds { get; init; } = 20;

    /// <summary>
    /// True where a model of a grid also forecasts a band of its rows. Training then asks about no more than it needs.
    /// </summary>
    public bool ServesBands { get; init; }

    /// <summary>True where it heeds <see cref="TrainingContext.WeightOf"/>.</summary>
    public bool WeighsCycles { get; init; }
}

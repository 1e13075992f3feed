using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>What a field's values are to the variable whose name they carry.</summary>
internal enum Role
{
    Member,
    Mean,
    Spread,
    Percentile,
    ProbabilityAbove,
    ProbabilityBelow,
    Other,

    /// <summary>The probability of a direction in each sector.</summary>
    Sector,

    /// <summary>The probability of an event that has a name.</summary>
    Event,
}

/// <summary>
/// What many fields have in common. <c>OwnName</c> is the file's name for it; <c>Variable</c> is ours, if we have one.
/// </summary>
internal sealed record FieldType(
    string OwnName,
    string Title,
    Level Level,
    Statistic Statistic,
    string Units,
    Variable? Variable
)
{
    public Role Role { get; init; }

    /// <summary>Its CF standard name, where it came from NetCDF or Zarr.</summary>
    public string StandardName { get; init; } = "";

    public MemberOrigin Origin { get; init; }

    /// <summary>True for a wind component along the grid's axes.</summary>
    public bool IsGridRelative { get; init; }

    /// <summary>The units of a probability's thresholds.</summary>
    public string ThresholdUnits { get; init; } = "";

    /// <summary>True for the probability of "at least" or "at most" a threshold.</summary>
    public bool IncludesThreshold { get; init; }

    /// <summary>Its codes, where it came from GRIB2.</summary>
    public Grib2Codes? Grib2 { get; init; }

    /// <summary>Why its values cannot be read, and the cure.</summary>
    public string? Problem { get; init; }

    /// <summary>What else it can give. Under its own name it stays as it is.</summary>
    public StandIn? StandIn { get; init; }

    /// <summary>True where only a standard name says what it is, and other levels share that name.</summary>
    public bool IsLevelAssumed { get; init; }

    /// <summary>True for sums whose windows no file and no option states.</summary>
    public bool IsTakenForRunTotal { get; init; }

    public string Description =>
        string.Join(", ", new[] { OwnName, Level.Text, StatisticText, RoleText }.Where(part => part != ""));

    public string StatisticText => Statistic == Statistic.Instant ? "" : $"{Statistic}".ToLowerInvariant();

    public bool IsProbability => Role is Role.ProbabilityAbove or Role.ProbabilityBelow;

    public string RoleText =>
        Role switch
        {
            Role.Member => "",
            Role.Mean => "ensemble mean",
            Role.Spread => "ensemble spread",
            Role.Percentile => "percentiles",
            Role.ProbabilityAbove or Role.ProbabilityBelow => "probabilities",
            _ => "derived product",
        };
}

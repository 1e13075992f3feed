using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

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

    /// <summary>The names of its categories, in order and with spaces between them, where the file gives any.</summary>
    public string CategoryNames { get; init; } = "";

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

    /// <summary>True for probabilities whose labels are thresholds, or the codes of categories.</summary>
    public bool IsProbability => Role.HasThresholds() || Role == Role.Category;

    public string RoleText =>
        Role switch
        {
            Role.Member => "",
            Role.Mean => "ensemble mean",
            Role.Spread => "ensemble spread",
            Role.Percentile => "percentiles",
            _ when IsProbability || Role == Role.Event => "probabilities",
            _ => "derived product",
        };
}

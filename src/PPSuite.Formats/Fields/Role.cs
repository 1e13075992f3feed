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

    ProbabilityAtLeast,
    ProbabilityAtMost,

    /// <summary>The probability of each of a variable's categories.</summary>
    Category,

    /// <summary>A warning's level, which is one decision for all the members.</summary>
    Level,

    /// <summary>What was observed, beside the forecast that it verifies.</summary>
    Observed,
}

internal static class Roles
{
    public static readonly Role[] OfThresholds =
    [
        Role.ProbabilityAbove,
        Role.ProbabilityBelow,
        Role.ProbabilityAtLeast,
        Role.ProbabilityAtMost,
    ];

    public static Role OfThreshold(bool isBelow, bool includesThreshold) =>
        (isBelow, includesThreshold) switch
        {
            (false, false) => Role.ProbabilityAbove,
            (false, true) => Role.ProbabilityAtLeast,
            (true, false) => Role.ProbabilityBelow,
            (true, true) => Role.ProbabilityAtMost,
        };

    public static bool HasThresholds(this Role role) => OfThresholds.Contains(role);

    public static bool IsBelow(this Role role) => role is Role.ProbabilityBelow or Role.ProbabilityAtMost;

    public static bool IncludesThreshold(this Role role) => role is Role.ProbabilityAtLeast or Role.ProbabilityAtMost;

    public static bool IsProbability(this Role role) =>
        role.HasThresholds() || role is Role.Sector or Role.Event or Role.Category;

    /// <summary>Of a role that has thresholds, as it stands in the names of variables.</summary>
    public static string Relation(this Role role) =>
        role switch
        {
            Role.ProbabilityAbove => "above",
            Role.ProbabilityBelow => "below",
            Role.ProbabilityAtLeast => "at_least",
            _ => "at_most",
        };
}

using PPSuite.Engine.Blends;

namespace PPSuite.Engine.Verification;

/// <summary>
/// <c>Importance</c> is the relative rise in CRPS when the variable is shuffled. <c>Restored</c> is the share of that
/// rise which keeping a summary of its ensemble takes back.
/// </summary>
internal sealed record Influence(
    string Variable,
    double Importance,
    double? Low,
    double? High,
    (string Summary, double Share)[] Restored
);

/// <summary><c>ByLead</c> is the relative rise in CRPS on (output lead, input lead).</summary>
internal sealed record Explanation(
    string Method,
    Quantity Quantity,
    DateTime[] Cycles,
    long Cases,
    double Crps,
    Influence[] Influences,
    TimeSpan[] Leads,
    double[][] ByLead
)
{
    /// <summary>Where there is one, the influences are those of leaving out each source.</summary>
    public BlendWeights[] Blends { get; init; } = [];
}

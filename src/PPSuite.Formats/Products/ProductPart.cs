using PPSuite.Formats.Fields;

namespace PPSuite.Formats.Products;

/// <summary>
/// One kind of output, with its labels: members' numbers, percentiles or thresholds. A mean or a spread has one label.
/// </summary>
internal sealed record ProductPart(Role Role, double[] Labels)
{
    public string Suffix =>
        Role switch
        {
            Role.Mean => "_mean",
            Role.Spread => "_sd",
            Role.Percentile => "_percentile",
            Role.ProbabilityAbove => "_probability_above",
            Role.ProbabilityBelow => "_probability_below",
            Role.Other => "_efi",
            Role.Sector => "_probability_sector",
            Role.Event => "_probability",
            _ => "",
        };

    public bool HasThresholds => Role is Role.ProbabilityAbove or Role.ProbabilityBelow;

    /// <summary>The name of its axis of thresholds, after any variable's.</summary>
    public string ThresholdName => Role == Role.ProbabilityBelow ? "below_threshold" : "threshold";

    public bool IsDimensionless => HasThresholds || Role is Role.Other or Role.Sector or Role.Event;

    public bool HasAxis => HasThresholds || Role is Role.Member or Role.Percentile or Role.Sector;
}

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
            _ when HasThresholds => $"_probability_{Role.Relation()}",
            Role.Category => "_probability_category",
            Role.Other => "_efi",
            Role.Observed => "_observed",
            Role.Sector => "_probability_sector",
            Role.Event => "_probability",
            _ => "",
        };

    public bool HasThresholds => Role.HasThresholds();

    /// <summary>The name of its axis of thresholds or categories, after any variable's.</summary>
    public string ThresholdName =>
        Role switch
        {
            Role.Category => "category",
            _ when HasThresholds && Role != Role.ProbabilityAbove => $"{Role.Relation()}_threshold",
            _ => "threshold",
        };

    public bool IsDimensionless => Role.IsProbability() || Role is Role.Other or Role.Level;

    public bool HasAxis => HasThresholds || Role is Role.Member or Role.Percentile or Role.Sector or Role.Category;
}

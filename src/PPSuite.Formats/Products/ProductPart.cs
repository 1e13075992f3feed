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
            Role.Other => "_efi",
            Role.Sector => "_probability_sector",
            Role.Event => "_probability",
            _ => "",
        };

    public bool IsDimensionless => Role is Role.ProbabilityAbove or Role.Other or Role.Sector or Role.Event;

    public bool HasAxis => Role is Role.Member or Role.Percentile or Role.ProbabilityAbove or Role.Sector;
}

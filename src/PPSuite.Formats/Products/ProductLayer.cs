using System.Globalization;
using PPSuite.Formats.Fields;

namespace PPSuite.Formats.Products;

/// <summary>One field of a product, such as a percentile, for the formats that give each a name of its own.</summary>
/// <param name="Layout">Its variable.</param>
/// <param name="Part">The part that it is in.</param>
/// <param name="PartIndex">The place of that among the parts of all variables.</param>
/// <param name="Index">The place of its label.</param>
internal sealed record ProductLayer(ProductLayout Layout, ProductPart Part, int PartIndex, int Index)
{
    /// <summary>Such as t2m_p10, t2m_mean or tp6_at_least_1.</summary>
    public string Name =>
        field ??= Part.Role switch
        {
            Role.Member => $"{Layout.Name}_m{Label}",
            Role.Percentile => $"{Layout.Name}_p{Label}",
            Role.Sector => $"{Layout.Name}_sector_{Label}",
            Role.Category => $"{Layout.Name}_{Layout.Categories[Index].Name}",
            _ when Part.HasThresholds => $"{Layout.Name}_{Part.Role.Relation()}_{Label}",
            _ => Layout.Name + Part.Suffix,
        };

    public string Units => Part.IsDimensionless ? "1" : Layout.Units;

    private string Label => Part.Labels[Index].ToString("0.######", CultureInfo.InvariantCulture);

    public static ProductLayer[] AllOf(ProductLayout[] layouts)
    {
        List<ProductLayer> layers = [];
        int partIndex = 0;
        foreach (ProductLayout layout in layouts)
        {
            foreach (ProductPart part in layout.Parts)
            {
                layers.AddRange(part.Labels.Select((_, index) => new ProductLayer(layout, part, partIndex, index)));
                partIndex++;
            }
        }

        return [.. layers];
    }

    /// <summary>Its values among the parts of one lead. There are none where its variable lacks that lead.</summary>
    public ReadOnlySpan<float> In(IReadOnlyList<float[]> parts)
    {
        int points = Layout.Geometry.Count;
        return parts[PartIndex].Length == 0 ? [] : parts[PartIndex].AsSpan(Index * points, points);
    }

    /// <summary>NaN where its variable lacks that lead.</summary>
    public float At(IReadOnlyList<float[]> parts, int point) =>
        In(parts) is { IsEmpty: false } values ? values[point] : float.NaN;
}

using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>The CF attributes that say what a product's variable holds.</summary>
internal static class NcMeaning
{
    /// <summary>
    /// The attribute that names a variable's own bounds, where those of the time axis are not its own.
    /// </summary>
    public const string WindowBounds = "window_bounds";

    public static string? StandardName(ProductLayout layout) =>
        layout.Type.Variable?.StandardName is "lwe_thickness_of_precipitation_amount" && layout.Units == "kg m-2"
            ? "precipitation_amount"
            : layout.Type.Variable?.StandardName;

    public static (string, object?)[] Of(ProductLayout layout, ProductPart part)
    {
        string? overMembers = part.Role switch
        {
            Role.Mean => "realization: mean",
            Role.Spread => "realization: standard_deviation",
            _ => null,
        };
        string methods = $"{OverTime(layout)} {overMembers}".Trim();
        return
        [
            ("standard_name", part.IsDimensionless ? null : StandardName(layout)),
            ("long_name", LongName(layout, part.Role)),
            ("units", part.IsDimensionless ? "1" : layout.Units),
            ("radius_of_vicinity_km", part.Role is Role.ProbabilityAbove or Role.Event ? layout.Radius : null),
            ("cell_methods", methods == "" ? null : methods),
            (MemberOrigins.Attribute, part.Role == Role.Member ? layout.Type.Origin.Name() : null),
        ];
    }

    private static string? OverTime(ProductLayout layout)
    {
        string? method = layout.Type.Statistic switch
        {
            Statistic.Sum => "sum",
            Statistic.Maximum => "maximum",
            Statistic.Minimum => "minimum",
            Statistic.Average => "mean",
            _ => null,
        };

        return method is null ? null : $"{(layout.IsByValidTime ? "time" : "forecast_period")}: {method}";
    }

    private static string LongName(ProductLayout layout, Role role)
    {
        string title = layout.Title ?? (layout.Type.Variable?.Title is { Length: > 0 } known ? known : layout.Name);
        string vicinity = layout.Radius is null ? "" : "_in_vicinity";
        return role switch
        {
            Role.Mean => $"mean of {title}",
            Role.Spread => $"standard deviation of {title}",
            Role.Percentile => $"percentiles of {title}",
            Role.ProbabilityAbove => $"probability_of_{StandardName(layout) ?? layout.Name}{vicinity}_above_threshold",
            Role.ProbabilityBelow => $"probability_of_{StandardName(layout) ?? layout.Name}_below_threshold",
            Role.Sector => $"probability of {title} in the sector",
            Role.Event => $"probability of {title}{vicinity.Replace('_', ' ')}",
            Role.Other => $"extreme forecast index of {title}",
            _ => title,
        };
    }
}

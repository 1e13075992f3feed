using PPSuite.Formats.Fields;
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

    public const string UnitsMetadata = "units_metadata";
    public const string OfDifference = "temperature: difference";
    public const string WarningLevel = "warning level";
    public const string Observed = "observed ";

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
            .. UnitsOf(part.IsDimensionless ? "1" : layout.Units),
            ("radius_of_vicinity_km", IsOfVicinity(part.Role) ? layout.Radius : null),
            .. part.Role is Role.Member or Role.Level ? Flags(layout) : [],
            ("cell_methods", methods == "" ? null : methods),
            (MemberOrigins.Attribute, part.Role == Role.Member ? layout.Type.Origin.Name() : null),
        ];
    }

    /// <summary>The attributes of an axis of thresholds or categories. They follow IMPROVER.</summary>
    public static (string, object?)[] OfThresholds(ProductLayout layout, Role role)
    {
        string relation = role switch
        {
            Role.ProbabilityAbove => "greater_than",
            Role.ProbabilityBelow => "less_than",
            Role.ProbabilityAtLeast => "greater_than_or_equal_to",
            Role.ProbabilityAtMost => "less_than_or_equal_to",
            _ => "equal_to",
        };
        return
        [
            ("standard_name", StandardName(layout)),
            .. UnitsOf(layout.Units),
            ("spp__relative_to_threshold", relation),
            .. Flags(layout),
        ];
    }

    private static bool IsOfVicinity(Role role) =>
        role is Role.ProbabilityAbove or Role.ProbabilityAtLeast or Role.Event;

    private static (string, object?)[] UnitsOf(string units) =>
        units.StartsWith(Units.Delta, StringComparison.Ordinal)
            ? [("units", units[Units.Delta.Length..]), (UnitsMetadata, OfDifference)]
            : [("units", units)];

    /// <summary>CF parts the meanings by spaces, and allows few other signs in them.</summary>
    private static (string, object?)[] Flags(ProductLayout layout)
    {
        static string AsWord(Category category) =>
            string.Concat(category.Name.Select(letter => char.IsLetterOrDigit(letter) ? letter : '_'));

        if (layout.Categories.Length == 0)
        {
            return [];
        }

        return
        [
            ("flag_values", Array.ConvertAll(layout.Categories, category => (float)category.Code)),
            ("flag_meanings", string.Join(' ', layout.Categories.Select(AsWord))),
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
            _ when role.HasThresholds() =>
                $"probability_of_{StandardName(layout) ?? layout.Name}{vicinity}_{role.Relation()}_threshold",
            Role.Category => $"probability of each {title}",
            Role.Level => WarningLevel,
            Role.Observed => Observed + title,
            Role.Sector => $"probability of {title} in the sector",
            Role.Event => $"probability of {title}{vicinity.Replace('_', ' ')}",
            Role.Other => $"extreme forecast index of {title}",
            _ => title,
        };
    }
}

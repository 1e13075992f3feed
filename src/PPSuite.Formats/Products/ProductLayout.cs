using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Products;

/// <summary>
/// What a user should know before trusting a product. GRIB2 carries the sum as its backgroundProcess.
/// </summary>
[Flags]
internal enum Marks
{
    Degraded = 1,
    Fallback = 2,
    Uncalibrated = 4,
    InSample = 8,
    Extrapolated = 16,
    InVicinity = 32,
}

/// <summary>
/// All that a writer needs to know before the first value. Values and thresholds are in <c>Units</c>.
/// </summary>
internal sealed record ProductLayout
{
    public required string Name { get; init; }

    public required string Units { get; init; }

    /// <summary>The raw field's type, for its level, statistic and codes.</summary>
    public required FieldType Type { get; init; }

    public required Geometry Geometry { get; init; }

    public required IReadOnlyList<DateTime> Cycles { get; init; }

    public required IReadOnlyList<TimeSpan> Leads { get; init; }

    /// <summary>Those of the leads at which it has values. Null for all.</summary>
    public IReadOnlyList<TimeSpan>? OwnLeads { get; init; }

    /// <summary>The length of the window at each lead, or null for an instant.</summary>
    public required IReadOnlyList<TimeSpan?> Windows { get; init; }

    /// <summary>Where it is set, each window is a day in this zone, filed at the last lead within it.</summary>
    public TimeZoneInfo? DayZone { get; init; }

    public required IReadOnlyList<ProductPart> Parts { get; init; }

    /// <summary>Where it is set, it stands in place of the variable's.</summary>
    public string? Title { get; init; }

    /// <summary>In kilometres, where probabilities are those of an event anywhere within it.</summary>
    public double? Radius { get; init; }

    /// <summary>True where a value is that of a whole region, and not that of its point.</summary>
    public bool IsOfRegions { get; init; }

    public Category[] Categories => Type.Variable?.Categories ?? [];

    /// <summary>The size of the ensemble that the product was made from.</summary>
    public int InputMembers { get; init; } = 1;

    public Arrangement Arrangement { get; init; }

    public bool IsByValidTime => Arrangement is Arrangement.ValidTime or Arrangement.TimeSeries;

    /// <summary>Of the valid times of a wide table. Null for UTC.</summary>
    public TimeZoneInfo? Zone { get; init; }

    public IReadOnlyList<(string Name, string Value)> Attributes { get; init; } = [];

    public Window? WindowAt(int cycle, int lead) => Window.At(Cycles[cycle], Leads[lead], Windows[lead], DayZone);
}

using PPSuite.Engine.Blends;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Tables;

namespace PPSuite.Engine.Inspection;

/// <summary>
/// <c>Name</c> is what selects it, or null where it cannot be read. <c>Count</c> is of fields or values.
/// </summary>
internal sealed record VariableSummary(
    string? Name,
    string Description,
    string Units,
    long Count,
    DateTime[] Times,
    double[] LeadHours,
    double[] Members,
    int[] Grids
);

internal sealed record FileSummary(
    string Path,
    string Format,
    string Contents,
    IReadOnlyList<string> Places,
    IReadOnlyList<VariableSummary> Variables,
    IReadOnlyList<string> Notes
)
{
    /// <summary>Of a table of observations.</summary>
    public IReadOnlyList<ColumnReading> Columns { get; init; } = [];

    /// <summary>How a table is written.</summary>
    public IReadOnlyList<DialectPart> Dialect { get; init; } = [];

    public IReadOnlyList<BlendWeights> Blends { get; init; } = [];
}

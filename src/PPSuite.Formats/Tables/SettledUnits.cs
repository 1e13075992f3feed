using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>The way from a column's values to the units in which they are held, and what they were read as.</summary>
internal sealed record SettledUnits(Conversion Conversion, string Held, string AsRead);

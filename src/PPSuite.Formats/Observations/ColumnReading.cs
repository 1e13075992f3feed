namespace PPSuite.Formats.Observations;

/// <summary>How a table's column was understood.</summary>
internal sealed record ColumnReading(string Header, string Variable, string Units, string Zone, string Window);

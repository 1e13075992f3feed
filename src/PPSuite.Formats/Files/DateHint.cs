namespace PPSuite.Formats.Files;

/// <summary>The day, or the month, that METAR reports belong to.</summary>
internal readonly record struct DateHint(DateTime Start, bool IsMonth);

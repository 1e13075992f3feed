namespace PPSuite.Formats.Settings;

/// <summary>The reference times from one to another, both included.</summary>
internal readonly record struct CycleRange(DateTime From, DateTime To);

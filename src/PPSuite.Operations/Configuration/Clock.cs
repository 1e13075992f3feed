namespace PPSuite.Operations;

/// <summary>The time that deadlines, retries and training go by. PPSUITE_CLOCK may name a file that holds it, to rehearse days in minutes.</summary>
internal static class Clock
{
    public static DateTime Now => Environment.GetEnvironmentVariable("PPSUITE_CLOCK") is not { Length: > 0 } path ? DateTime.UtcNow
        : (File.Exists(path) ? Instants.Parse(File.ReadAllText(path).Trim())?.Time : null)
            ?? throw new InputException($"PPSUITE_CLOCK names {path}, which does not hold a time such as 2024-01-31T06:00Z. Write one there, or unset it.");
}

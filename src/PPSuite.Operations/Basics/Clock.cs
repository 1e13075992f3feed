using PPSuite.Formats.Files;

namespace PPSuite.Operations.Basics;

/// <summary>
/// The time that deadlines, retries and training go by. PPSUITE_CLOCK may name a file that holds it, to rehearse days
/// in minutes.
/// </summary>
internal static class Clock
{
    public static DateTime Now
    {
        get
        {
            if (Environment.GetEnvironmentVariable("PPSUITE_CLOCK") is not { Length: > 0 } path)
            {
                return DateTime.UtcNow;
            }

            string text = File.Exists(path) ? File.ReadAllText(path).Trim() : "";
            return Instants.Parse(text)?.Time
                ?? throw new InputException(
                    $"PPSUITE_CLOCK names {path}, which does not hold a time such as 2024-01-31T06:00Z. "
                        + "Write one there, or unset it."
                );
        }
    }

    /// <summary>
    /// How long ago a time was. One that lies ahead was recorded by a wrong clock, and counts as long past.
    /// </summary>
    public static TimeSpan Since(DateTime then, DateTime now) => IsAhead(then, now) ? TimeSpan.MaxValue : now - then;

    /// <summary>Machines that share a ledger may disagree by a few minutes.</summary>
    public static bool IsAhead(DateTime time, DateTime now) => time > now.AddMinutes(10);
}

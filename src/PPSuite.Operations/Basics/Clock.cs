using PPSuite.Formats.Files;

namespace PPSuite.Operations.Basics;

/// <summary>The time that deadlines, retries and training go by.</summary>
internal static class Clock
{
    public const string Variable = "PPSUITE_CLOCK";

    /// <summary>
    /// The machine's, unless PPSUITE_CLOCK names a file that holds the time, to rehearse days in minutes.
    /// </summary>
    public static TimeProvider FromEnvironment() =>
        Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path
            ? new FileClock(path)
            : TimeProvider.System;

    /// <summary>
    /// How long ago a time was. One that lies ahead was recorded by a wrong clock, and counts as long past.
    /// </summary>
    public static TimeSpan Since(DateTime then, DateTime now) => IsAhead(then, now) ? TimeSpan.MaxValue : now - then;

    /// <summary>Machines that share a ledger may disagree by a few minutes.</summary>
    public static bool IsAhead(DateTime time, DateTime now) => time > now.AddMinutes(10);

    private sealed class FileClock(string path) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow()
        {
            string text = File.Exists(path) ? File.ReadAllText(path).Trim() : "";
            DateTime time = Instants.Parse(text)?.Time
                ?? throw new InputException(
                    $"{Variable} names {path}, which does not hold a time such as 2024-01-31T06:00Z. "
                        + "Write one there, or unset it."
                );
            return new(time.Ticks, TimeSpan.Zero);
        }
    }
}

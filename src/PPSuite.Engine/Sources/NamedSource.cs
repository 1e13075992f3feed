using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Sources;

/// <summary>
/// One weather model among several. What is null is as the model stores it, or as the whole request has it.
/// </summary>
internal sealed partial record NamedSource(string Name, IReadOnlyList<string> Files)
{
    public const int Most = 16;

    public static readonly TimeSpan UsualMaxAge = TimeSpan.FromHours(12);

    /// <summary>How long after its reference time a cycle arrives.</summary>
    public TimeSpan? Delay { get; init; }

    /// <summary>How much older than the product's its cycle may be.</summary>
    public TimeSpan? MaxAge { get; init; }

    public int? Lag { get; init; }

    public ReadOptions? Options { get; init; }

    public Sampling? Sampling { get; init; }

    public IReadOnlyList<TimeSpan>? Leads { get; init; }

    /// <summary>Null for a name that a source may have. It goes into the names of files.</summary>
    public static string? ProblemWithName(string name) =>
        PlainName().IsMatch(name)
            ? null
            : $"{Text.Quote(name)} cannot name a source. Use up to 64 letters, digits, '-', '_' and '.'.";

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}\z")]
    private static partial Regex PlainName();
}

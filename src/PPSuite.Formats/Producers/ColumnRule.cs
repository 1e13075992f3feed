using System.Text.Json;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Producers;

/// <summary>What a producer's column holds.</summary>
internal sealed class ColumnRule(JsonElement row)
{
    private readonly Lazy<Regex?> _missing = new(() => row.Pattern("missing"));
    private readonly Lazy<Regex?> _cell = new(() => row.Pattern("cell"));

    public string[] Keys { get; } = [.. row.Text("header")!.Split('|').Select(Text.Key)];

    /// <summary>Null for a column that must not be taken for the variable that its header suggests.</summary>
    public string? Variable { get; } = row.Text("is")?.Split('=')[0];

    public string? Units { get; } = row.Text("is")?.Split('=').ElementAtOrDefault(1);

    /// <summary>A second name for the values: that of the variable without its window.</summary>
    public string? Also { get; } = row.Text("also");

    /// <summary>The number that stands for a trace of precipitation.</summary>
    public double? Trace { get; } = row.TryGetProperty("trace", out JsonElement trace) ? trace.GetDouble() : null;

    public string? DayEnds { get; } = row.Text("dayEnds");

    /// <summary>True for totals since the last routine report.</summary>
    public bool IsRunning { get; } = row.Flag("isRunning");

    /// <summary>True where a value covers the time since the row before.</summary>
    public bool SpansRows { get; } = row.Flag("spansRows");

    /// <summary>True where the units hold only if every value is a whole number.</summary>
    public bool IsWhole { get; } = row.Flag("isWhole");

    /// <summary>
    /// For a cell that packs several values and their flags: what a sound one looks like. Its first group is the value.
    /// </summary>
    public Regex? Cell => _cell.Value;

    public bool IsMissing(string cell) => _missing.Value?.IsMatch(cell) ?? false;
}

using System.Text.Json;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Producers;

/// <summary>A column that says something of the values in another.</summary>
internal sealed class FlagRule(JsonElement row)
{
    private readonly string[] _headers = [.. row.Items("in").Select(header => header.GetString()!)];
    private readonly Lazy<Regex?> _failed = new(() => row.Pattern("failed"));
    private readonly Lazy<Regex?> _trace = new(() => row.Pattern("trace"));

    /// <summary>Why a value with a failed flag is left out.</summary>
    public string Means { get; } = row.Text("means") ?? "with a failed quality flag";

    /// <summary>The keys that the flags of a column may stand under.</summary>
    public IEnumerable<string> KeysBeside(string name) =>
        _headers.Select(header => Text.Key(header.Replace("{}", name)));

    public bool HasFailed(string flag) => _failed.Value?.IsMatch(flag) ?? false;

    public bool IsTrace(string flag) => _trace.Value?.IsMatch(flag) ?? false;
}

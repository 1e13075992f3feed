using System.Text.Json;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Producers;

/// <summary>
/// The optional parts of a row of producers.json. The serializer would add a twentieth of a second to every start.
/// </summary>
internal static class JsonRows
{
    public static string? Text(this JsonElement row, string name) =>
        row.TryGetProperty(name, out JsonElement part) ? part.GetString() : null;

    public static bool Flag(this JsonElement row, string name) =>
        row.TryGetProperty(name, out JsonElement part) && part.GetBoolean();

    public static JsonElement[] Items(this JsonElement row, string name) =>
        row.TryGetProperty(name, out JsonElement part) ? [.. part.EnumerateArray()] : [];

    public static JsonProperty[] Entries(this JsonElement row, string name) =>
        row.TryGetProperty(name, out JsonElement part) ? [.. part.EnumerateObject()] : [];

    /// <summary>It matches a whole cell, in either case.</summary>
    public static Regex? Pattern(this JsonElement row, string name) =>
        row.Text(name) is { } pattern
            ? new($"^(?:{pattern})$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)
            : null;
}

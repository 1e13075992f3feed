using System.Text.Json;
using System.Text.Json.Nodes;

namespace PPSuite.Engine.Support;

internal static class Json
{
    public static string Indented(this JsonNode node) =>
        node.ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + "\n";

    public static JsonArray ToJson<T>(this IEnumerable<T> items, Func<T, JsonNode?> convert) =>
        new([.. items.Select(convert)]);
}

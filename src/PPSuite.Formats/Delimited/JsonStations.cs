using System.Globalization;
using System.Text.Json;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// IMPROVER's site lists: a JSON array of objects with a latitude, a longitude and perhaps an altitude and ids.
/// </summary>
internal static class JsonStations
{
    private static readonly string[] IdKeys = ["wmoid", .. UsualKeys.Station, "metofficesiteid"];

    /// <summary>Null for a file of another kind.</summary>
    public static List<StationEntry>? Read(TextFile file)
    {
        string start = string.Concat(
            file.Lines().Take(10).SelectMany(line => line).Where(c => !char.IsWhiteSpace(c)).Take(2)
        );
        if (start != "[{")
        {
            return null;
        }

        try
        {
            using TextReader text = file.Open();
            using var sites = JsonDocument.Parse(text.ReadToEnd(), new() { AllowTrailingCommas = true });
            return
            [
                .. sites
                    .RootElement.EnumerateArray()
                    .Select((site, index) => new StationEntry(StationOf(site), index + 1, Recency: null)),
            ];
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{file.Name}, line {error.LineNumber + 1}: this is not valid JSON. Correct it, or fetch it again.",
                error
            );
        }
    }

    private static Station StationOf(JsonElement site)
    {
        JsonProperty[] properties = site.ValueKind == JsonValueKind.Object ? [.. site.EnumerateObject()] : [];
        ILookup<string, string> values = properties.ToLookup(
            each => Text.Key(each.Name),
            each => each.Value.ToString()
        );
        string First(params string[] keys) => keys.SelectMany(key => values[key]).FirstOrDefault("");

        double latitude = Angles.Parse(First("latitude", "lat")) ?? double.NaN;
        double longitude = Angles.Parse(First("longitude", "lon")) ?? double.NaN;
        double height = double.TryParse(First("altitude", "elevation"), CultureInfo.InvariantCulture, out double metres)
            ? metres
            : double.NaN;

        // A site with no id is named by its position, as in IMPROVER's NetCDF files.
        string[] ids =
        [
            .. IdKeys
                .SelectMany(key => values[key])
                .Where(id => id is not ("" or "None"))
                .Distinct()
                .DefaultIfEmpty($"{latitude:0.####}_{longitude:0.####}"),
        ];
        return new(ids[0], Math.Abs(latitude) <= 90 ? latitude : double.NaN, longitude, height) { Aliases = ids[1..] };
    }
}

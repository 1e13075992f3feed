using System.Globalization;
using System.Text.Json;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;

namespace PPSuite.Formats.Gis;

/// <summary>What the JSON and the GeoJSON of a product have in common.</summary>
internal static class ProductJson
{
    /// <summary>It rises when a reader would have to change.</summary>
    private const int Version = 1;

    /// <summary>The format's version, where the product came from, and the units of each value.</summary>
    public static void WriteHead(this Utf8JsonWriter json, ProductLayer[] layers)
    {
        json.WriteNumber("version", Version);
        json.WriteTexts("origin", layers[0].Layout.Attributes);
        json.WriteTexts("units", layers.Select(layer => (layer.Name, layer.Units)));
    }

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<(string Name, string Value)> texts)
    {
        json.WriteStartObject(name);
        foreach ((string key, string value) in texts)
        {
            json.WriteString(key, value);
        }

        json.WriteEndObject();
    }

    /// <summary>The times and the values of one point. A value that is missing is null.</summary>
    public static void WriteForecast(
        this Utf8JsonWriter json,
        ProductLayer[] layers,
        (int Cycle, int Lead) at,
        IReadOnlyList<float[]> parts,
        int point
    )
    {
        DateTime cycle = layers[0].Layout.Cycles[at.Cycle];
        TimeSpan lead = layers[0].Layout.Leads[at.Lead];
        json.WriteString("reference_time", Seconds(cycle));
        json.WriteString("valid_time", Seconds(cycle + lead));
        json.WriteNumber("lead_hours", lead.TotalHours);
        foreach (ProductLayer layer in layers.Where(each => !each.In(parts).IsEmpty))
        {
            bool isFirstOfVariable = layer.Index == 0 && layer.Part == layer.Layout.Parts[0];
            if (isFirstOfVariable && layer.Layout.WindowAt(at.Cycle, at.Lead) is { } window)
            {
                json.WriteString($"{layer.Layout.Name}_from", Seconds(cycle + window.Start));
                json.WriteString($"{layer.Layout.Name}_to", Seconds(cycle + window.End));
            }

            float value = layer.In(parts)[point];
            json.WriteNumberOrNull(layer.Name, value);
            if (layer.Part.Role == Role.Level)
            {
                json.WriteString(
                    $"{layer.Name}_name",
                    layer.Layout.Categories.FirstOrDefault(level => level.Code == value)?.Name
                );
            }
        }
    }

    public static void WriteNumberOrNull(this Utf8JsonWriter json, string name, float value)
    {
        if (float.IsFinite(value))
        {
            json.WriteNumber(name, value);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    /// <summary>GDAL takes a time for text unless it has seconds.</summary>
    private static string Seconds(DateTime time) =>
        time.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);
}

using System.Text.Json;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;

namespace PPSuite.Formats.Gis;

/// <summary>
/// JSON with a list of forecasts for each station or region. The values wait in memory until the last has come.
/// </summary>
internal sealed class JsonProductWriter(string path, ProductLayout[] layouts) : IProductWriter
{
    private const long MostValues = 20_000_000;

    private readonly ProductLayer[] _layers = ProductLayer.AllOf(layouts);
    private readonly List<((int Cycle, int Lead) At, float[][] Parts)> _times = [];
    private (string Name, string Value)[] _notes = [];

    /// <summary>Refuses more than a web page or an app would read.</summary>
    public static void Check(string path, ProductLayout[] layouts)
    {
        ProductLayout first = layouts[0];
        long values =
            (long)ProductLayer.AllOf(layouts).Length * first.Geometry.Count * first.Cycles.Count * first.Leads.Count;
        if (values > MostValues)
        {
            throw new InputException(
                $"{path} would have {values:N0} values, and JSON may have {MostValues:N0}. "
                    + "Choose fewer stations or cycles, or write .nc."
            );
        }
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        if (parts.Any(part => part.Length > 0))
        {
            _times.Add(((cycle, lead), [.. parts.Select(part => part.ToArray())]));
        }
    }

    public void Annotate(Marks marks, IEnumerable<(string Name, string Value)> attributes) => _notes = [.. attributes];

    public void Finish()
    {
        var places = (StationSet)layouts[0].Geometry;
        using FileStream file = File.Create(path);
        using var json = new Utf8JsonWriter(file);
        json.WriteStartObject();
        json.WriteHead(_layers);
        json.WriteTexts("notes", _notes);
        json.WriteStartArray($"{places.Noun}s");
        foreach ((int point, Station station) in places.Stations.Index())
        {
            WritePlace(json, station, point);
            json.Flush();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    public void Dispose() { }

    private void WritePlace(Utf8JsonWriter json, Station station, int point)
    {
        json.WriteStartObject();
        json.WriteString("id", station.Id);
        json.WriteNumberOrNull("latitude", (float)station.Latitude);
        json.WriteNumberOrNull("longitude", (float)station.Longitude);
        json.WriteNumberOrNull("elevation", (float)station.Elevation);
        json.WriteStartArray("forecasts");
        foreach (((int, int) at, float[][] parts) in _times)
        {
            json.WriteStartObject();
            json.WriteForecast(_layers, at, parts, point);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}

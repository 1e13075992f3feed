using System.Text.Json;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;

namespace PPSuite.Formats.Gis;

/// <summary>GeoJSON with a feature for each region or station at each valid time.</summary>
internal sealed class GeoJsonProductWriter : IProductWriter
{
    private readonly FileStream _file;
    private readonly Utf8JsonWriter _json;
    private readonly ProductLayer[] _layers;
    private readonly StationSet _places;
    private (string Name, string Value)[] _notes = [];

    public GeoJsonProductWriter(string path, ProductLayout[] layouts)
    {
        _layers = ProductLayer.AllOf(layouts);
        _places = (StationSet)layouts[0].Geometry;
        _file = File.Create(path);
        _json = new(_file);
        _json.WriteStartObject();
        _json.WriteString("type", "FeatureCollection");
        _json.WriteHead(_layers);
        _json.WriteStartArray("features");
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        if (parts.All(part => part.Length == 0))
        {
            return;
        }

        for (int point = 0; point < _places.Count; point++)
        {
            _json.WriteStartObject();
            _json.WriteString("type", "Feature");
            _json.WriteStartObject("properties");
            _json.WriteString(_places.Noun, _places.Stations[point].Id);
            _json.WriteForecast(_layers, (cycle, lead), parts, point);
            _json.WriteEndObject();
            WriteGeometry(point);
            _json.WriteEndObject();
            _json.Flush();
        }
    }

    public void Annotate(Marks marks, IEnumerable<(string Name, string Value)> attributes) => _notes = [.. attributes];

    public void Finish()
    {
        _json.WriteEndArray();
        _json.WriteTexts("notes", _notes);
        _json.WriteEndObject();
        Dispose();
    }

    public void Dispose()
    {
        using (_file)
        {
            _json.Dispose();
        }
    }

    private void WriteGeometry(int point)
    {
        Position position = _places[point];
        if (double.IsNaN(position.Latitude + position.Longitude))
        {
            _json.WriteNull("geometry");
            return;
        }

        Outline? outline = (_places as RegionSet)?.Regions[point].Outline;
        _json.WriteStartObject("geometry");
        _json.WriteString("type", outline is null ? "Point" : "MultiPolygon");
        _json.WritePropertyName("coordinates");
        if (outline is null)
        {
            WritePosition(position with { Longitude = Position.Wrap(position.Longitude) });
        }
        else
        {
            WriteList(outline.Polygons, polygon => WriteList(polygon, ring => WriteList(ring, WritePosition)));
        }

        _json.WriteEndObject();
    }

    private void WritePosition(Position position)
    {
        const int Decimals = 6;
        WriteList([position.Longitude, position.Latitude], degrees =>
            _json.WriteNumberValue(Math.Round(degrees, Decimals))
        );
    }

    private void WriteList<T>(T[] items, Action<T> write)
    {
        _json.WriteStartArray();
        Array.ForEach(items, write);
        _json.WriteEndArray();
    }
}

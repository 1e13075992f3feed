using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>Which points of a product have rows in a table, and the cells that name them.</summary>
internal sealed class ProductRows(ProductLayout[] layouts)
{
    private readonly Geometry _points = layouts[0].Geometry;
    private readonly ProductLayer[] _observed = Array.FindAll(ProductLayer.AllOf(layouts), layer =>
        layer.Part.Role == Role.Observed
    );

    public (string, CellKind)[] PlaceColumns =>
        _points is StationSet places
            ? [(places.Noun, CellKind.Text)]
            : [("latitude", CellKind.Position), ("longitude", CellKind.Position)];

    /// <summary>All, but a table of pairs has only those where something was observed.</summary>
    public IEnumerable<int> PointsOf(IReadOnlyList<float[]> parts)
    {
        IEnumerable<int> all = Enumerable.Range(0, _points.Count);
        return _observed.Length == 0
            ? all
            : all.Where(point => _observed.Any(layer => !float.IsNaN(layer.At(parts, point))));
    }

    public void WritePlace(ITableWriter table, int point)
    {
        if (_points is StationSet set)
        {
            table.Write(set.Stations[point].Id);
            return;
        }

        table.Write(_points[point].Latitude);
        table.Write(_points[point].Longitude);
    }
}

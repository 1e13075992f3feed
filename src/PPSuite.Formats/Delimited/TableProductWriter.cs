using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// One row a value, with the index and value columns of the NetCDF layout. Values with no index of their own share a
/// row.
/// </summary>
internal sealed class TableProductWriter : IProductWriter
{
    private readonly ITableWriter _table;
    private readonly ProductLayout _layout;
    private readonly ProductPart[] _indexed;

    public TableProductWriter(ITableWriter table, ProductLayout layout)
    {
        _table = table;
        _layout = layout;
        _indexed = [.. layout.Parts.Where(part => part.HasAxis)];
        (string, CellKind)[] place =
            layout.Geometry is StationSet
                ? [("station", CellKind.Text)]
                : [("latitude", CellKind.Position), ("longitude", CellKind.Position)];
        table.Start([
            .. place,
            ("reference_time", CellKind.Time),
            ("lead_hours", CellKind.Hours),
            .. _indexed.Select(part => (IndexHeader(part), CellKind.Label)),
            .. layout.Parts.Select(part => (ValueHeader(part), CellKind.Value)),
        ]);
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        var time = new FieldTime(_layout.Cycles[cycle], _layout.Leads[lead]);
        for (int point = 0; point < _layout.Geometry.Count; point++)
        {
            foreach (ProductPart part in _indexed)
            {
                for (int layer = 0; layer < part.Labels.Length; layer++)
                {
                    WriteRow(time, parts, point, part, layer);
                }
            }

            if (_indexed.Length < parts.Count)
            {
                WriteRow(time, parts, point, indexed: null, layer: 0);
            }
        }
    }

    public void Finish() => _table.Finish();

    public void Dispose() => _table.Dispose();

    private string IndexHeader(ProductPart part) =>
        part.Role switch
        {
            Role.Member => "member",
            Role.Percentile => "percentile",
            _ => $"threshold [{_layout.Units}]",
        };

    private string ValueHeader(ProductPart part) =>
        $"{_layout.Name}{part.Suffix} [{(part.IsDimensionless ? "1" : _layout.Units)}]";

    private void WritePlace(int point)
    {
        if (_layout.Geometry is StationSet set)
        {
            _table.Write(set.Stations[point].Id);
            return;
        }

        Position position = _layout.Geometry[point];
        _table.Write(position.Latitude);
        _table.Write(position.Longitude);
    }

    /// <summary>
    /// The row of one layer of an indexed part or, with null, the row of all the parts that have no index.
    /// </summary>
    private void WriteRow(FieldTime time, IReadOnlyList<float[]> values, int point, ProductPart? indexed, int layer)
    {
        WritePlace(point);
        _table.Write(time.Cycle!.Value);
        _table.Write(time.Lead.TotalHours);
        foreach (ProductPart part in _indexed)
        {
            _table.Write(part == indexed ? part.Labels[layer] : double.NaN);
        }

        for (int i = 0; i < values.Count; i++)
        {
            bool isInRow = indexed is null ? !_layout.Parts[i].HasAxis : _layout.Parts[i] == indexed;
            _table.Write(isInRow ? values[i][layer * _layout.Geometry.Count + point] : double.NaN);
        }

        _table.EndRow();
    }
}

using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>One row for each place and valid time of a cycle, and a column for each field, such as t2m_p10.</summary>
internal sealed class WideTableWriter : IProductWriter
{
    private readonly ITableWriter _table;
    private readonly ProductLayout _layout;
    private readonly ProductRows _rows;
    private readonly ProductLayer[] _layers;
    private readonly (string Header, string Cell)[] _units;

    public WideTableWriter(ITableWriter table, ProductLayout[] layouts)
    {
        _table = table;
        _layout = layouts[0];
        _rows = new(layouts);
        _layers = ProductLayer.AllOf(layouts);
        _units =
        [
            .. layouts
                .Where(layout => layout.Type.Role != Role.Event)
                .Select(layout => (layout.Name + WideHeader.UnitsSuffix, WideHeader.UnitsCellOf(layout))),
        ];
        table.Start(
            [
                .. _rows.PlaceColumns,
                ("valid_time", CellKind.LocalTime),
                ("reference_time", CellKind.Time),
                ("lead_hours", CellKind.Hours),
                .. _layers.Select(layer => (layer.Name, CellKind.Value)),
                .. _units.Select(units => (units.Header, CellKind.Text)),
            ],
            _layout.Zone
        );
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        foreach (int point in _rows.PointsOf(parts))
        {
            _rows.WritePlace(_table, point);
            _table.Write(_layout.Cycles[cycle] + _layout.Leads[lead]);
            _table.Write(_layout.Cycles[cycle]);
            _table.Write(_layout.Leads[lead].TotalHours);
            foreach (ProductLayer layer in _layers)
            {
                _table.Write(layer.At(parts, point));
            }

            foreach ((_, string cell) in _units)
            {
                _table.Write(cell);
            }

            _table.EndRow();
        }
    }

    public void Finish() => _table.Finish();

    public void Dispose() => _table.Dispose();
}

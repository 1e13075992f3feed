using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// One row a value, with the index and value columns of the NetCDF layout. Values with the same index, or with none,
/// share a row. An observation stands in every row of its forecast.
/// </summary>
internal sealed class TableProductWriter : IProductWriter
{
    private const int InEveryRow = -2;

    private readonly ITableWriter _table;
    private readonly ProductRows _rows;
    private readonly ProductLayout _layout;
    private readonly (string Header, double[] Labels)[] _indices;

    /// <summary>For each part, its index column, -1 for none, or <see cref="InEveryRow"/>.</summary>
    private readonly int[] _indexOf;

    public TableProductWriter(ITableWriter table, ProductLayout[] layouts)
    {
        _table = table;
        _rows = new(layouts);
        _layout = layouts[0];
        (ProductLayout Layout, ProductPart Part)[] parts =
        [
            .. layouts.SelectMany(layout => layout.Parts, (layout, part) => (layout, part)),
        ];
        string?[] headers =
        [
            .. parts.Select(each => IndexHeader(each.Layout, each.Part, isAlone: layouts.Length == 1)),
        ];
        _indices =
        [
            .. headers
                .OfType<string>()
                .Distinct()
                .Select(header => (header, parts[Array.IndexOf(headers, header)].Part.Labels)),
        ];
        _indexOf =
        [
            .. headers.Zip(parts, (header, each) =>
                each.Part.Role == Role.Observed && _indices.Length > 0
                    ? InEveryRow
                    : Array.FindIndex(_indices, index => index.Header == header)
            ),
        ];
        table.Start([
            .. _rows.PlaceColumns,
            ("reference_time", CellKind.Time),
            ("lead_hours", CellKind.Hours),
            .. _indices.Select(index => (index.Header, CellKind.Label)),
            .. parts.Select(each => (ValueHeader(each.Layout, each.Part), CellKind.Value)),
        ]);
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        var time = new FieldTime(_layout.Cycles[cycle], _layout.Leads[lead]);
        foreach (int point in _rows.PointsOf(parts))
        {
            for (int index = 0; index < _indices.Length; index++)
            {
                for (int layer = 0; layer < _indices[index].Labels.Length; layer++)
                {
                    WriteRow(time, parts, point, index, layer);
                }
            }

            if (_indexOf.Contains(-1))
            {
                WriteRow(time, parts, point, index: -1, layer: 0);
            }
        }
    }

    public void Finish() => _table.Finish();

    public void Dispose() => _table.Dispose();

    private static string? IndexHeader(ProductLayout layout, ProductPart part, bool isAlone) =>
        part.Role switch
        {
            Role.Member => "member",
            Role.Percentile => "percentile",
            Role.Sector => "sector [degree]",
            Role.Category => $"{layout.Name}_{part.ThresholdName} [1]",
            _ when part.HasThresholds => $"{(isAlone ? "" : $"{layout.Name}_")}{part.ThresholdName} [{layout.Units}]",
            _ => null,
        };

    private static string ValueHeader(ProductLayout layout, ProductPart part) =>
        $"{layout.Name}{part.Suffix} [{(part.IsDimensionless ? "1" : layout.Units)}]";

    private void WriteRow(FieldTime time, IReadOnlyList<float[]> values, int point, int index, int layer)
    {
        _rows.WritePlace(_table, point);
        _table.Write(time.Cycle!.Value);
        _table.Write(time.Lead.TotalHours);
        for (int column = 0; column < _indices.Length; column++)
        {
            _table.Write(column == index ? _indices[index].Labels[layer] : double.NaN);
        }

        for (int part = 0; part < values.Count; part++)
        {
            bool isInRow = (_indexOf[part] == index || _indexOf[part] == InEveryRow) && values[part].Length > 0;
            int first = _indexOf[part] == InEveryRow ? 0 : layer * _layout.Geometry.Count;
            _table.Write(isInRow ? values[part][first + point] : double.NaN);
        }

        _table.EndRow();
    }
}

using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// One row a value, with the index and value columns of the NetCDF layout. Values with no index of their own share a
/// row.
/// </summary>
internal sealed class CsvProductWriter : IProductWriter
{
    private readonly ProductLayout _layout;
    private readonly ProductPart[] _indexed;
    private readonly StreamWriter _writer;

    public CsvProductWriter(string path, ProductLayout layout)
    {
        _layout = layout;
        _indexed = [.. layout.Parts.Where(part => part.HasAxis)];
        _writer = Csv.Create(path);
        string place = layout.Geometry is StationSet ? "station" : "latitude,longitude";
        _writer.WriteLine(
            string.Join(
                ',',
                [
                    place,
                    "reference_time",
                    "lead_hours",
                    .. _indexed.Select(IndexHeader),
                    .. layout.Parts.Select(ValueHeader),
                ]
            )
        );
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        string time = $"{Text.Time(_layout.Cycles[cycle])},{Text.Hours(_layout.Leads[lead])}";
        for (int point = 0; point < _layout.Geometry.Count; point++)
        {
            string start = $"{PlaceOf(point)},{time}";
            foreach (ProductPart part in _indexed)
            {
                for (int layer = 0; layer < part.Labels.Length; layer++)
                {
                    WriteRow(start, parts, point, part, layer);
                }
            }

            if (_indexed.Length < parts.Count)
            {
                WriteRow(start, parts, point, indexed: null, layer: 0);
            }
        }
    }

    public void Finish() => _writer.Close();

    public void Dispose() => _writer.Dispose();

    private string IndexHeader(ProductPart part) =>
        part.Role switch
        {
            Role.Member => "member",
            Role.Percentile => "percentile",
            _ => Csv.Cell($"threshold [{_layout.Units}]"),
        };

    private string ValueHeader(ProductPart part) =>
        Csv.Cell($"{_layout.Name}{part.Suffix} [{(part.IsDimensionless ? "1" : _layout.Units)}]");

    private string PlaceOf(int point)
    {
        Geometry geometry = _layout.Geometry;
        return geometry is StationSet set
            ? Csv.Cell(set.Stations[point].Id)
            : $"{geometry[point].Latitude:0.#####},{geometry[point].Longitude:0.#####}";
    }

    /// <summary>
    /// The row of one layer of an indexed part or, with null, the row of all the parts that have no index.
    /// </summary>
    private void WriteRow(string start, IReadOnlyList<float[]> values, int point, ProductPart? indexed, int layer)
    {
        _writer.Write(start);
        foreach (ProductPart part in _indexed)
        {
            _writer.Write(part == indexed ? $",{part.Labels[layer]}" : ",");
        }

        for (int i = 0; i < values.Count; i++)
        {
            _writer.Write(',');
            bool isInRow = indexed is null ? !_layout.Parts[i].HasAxis : _layout.Parts[i] == indexed;
            if (isInRow)
            {
                _writer.Write(Csv.Number(values[i][layer * _layout.Geometry.Count + point]));
            }
        }

        _writer.WriteLine();
    }
}

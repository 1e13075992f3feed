namespace PPSuite.Formats;

/// <summary>One row a value, with the index and value columns of the NetCDF layout. Values with no index of their own share a row.</summary>
internal sealed class CsvProductWriter : IProductWriter
{
    private readonly ProductLayout _layout;
    private readonly ProductPart[] _indexed;
    private readonly StreamWriter _writer;

    public CsvProductWriter(string path, ProductLayout layout)
    {
        (_layout, _indexed, _writer) = (layout, [.. layout.Parts.Where(part => part.HasAxis)], Csv.Create(path));
        _writer.WriteLine(string.Join(',', [layout.Geometry is StationSet ? "station" : "latitude,longitude", "reference_time", "lead_hours",
            .. _indexed.Select(part => part.Role switch { Role.Member => "member", Role.Percentile => "percentile", _ => Csv.Cell($"threshold [{layout.Units}]") }),
            .. layout.Parts.Select(part => Csv.Cell($"{layout.Name}{part.Suffix} [{(part.IsDimensionless ? "1" : layout.Units)}]"))]));
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        (Geometry geometry, string time) = (_layout.Geometry, $"{Text.Time(_layout.Cycles[cycle])},{Text.Hours(_layout.Leads[lead])}");
        for (int point = 0; point < geometry.Count; point++)
        {
            string place = geometry is StationSet set ? Csv.Cell(set.Stations[point].Id) : $"{geometry[point].Latitude:0.#####},{geometry[point].Longitude:0.#####}";
            void Row(ProductPart? indexed, int layer)
            {
                _writer.Write($"{place},{time}");
                foreach (ProductPart part in _indexed)
                {
                    _writer.Write(part == indexed ? $",{part.Labels[layer]}" : ",");
                }

                for (int i = 0; i < parts.Count; i++)
                {
                    _writer.Write(',');
                    _writer.Write((indexed is null ? !_layout.Parts[i].HasAxis : _layout.Parts[i] == indexed) ? Csv.Number(parts[i][layer * geometry.Count + point]) : "");
                }

                _writer.WriteLine();
            }

            foreach (ProductPart part in _indexed)
            {
                for (int layer = 0; layer < part.Labels.Length; layer++)
                {
                    Row(part, layer);
                }
            }

            if (_indexed.Length < parts.Count)
            {
                Row(null, 0);
            }
        }
    }

    public void Finish() => _writer.Close();

    public void Dispose() => _writer.Dispose();
}

internal static class Csv
{
    private const string FormulaStarts = "=+-@\t\r";

    public static StreamWriter Create(string path) => new(path) { NewLine = "\n" };

    public static string Number(float value) => float.IsNaN(value) ? "" : value.ToString("G7", System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front, which <see cref="Unguard"/> takes off again.</summary>
    public static string Cell(string text)
    {
        text = text.Length > 0 && FormulaStarts.Contains(text[0]) ? "'" + text : text;
        return text.Any(c => c is ',' or ';' or '"' or '\r' or '\n' or '\t') ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    /// <summary>Also reads ="06260", with which spreadsheets keep leading zeros.</summary>
    public static string Unguard(string text) => text switch
    {
        ['\'', var first, ..] when FormulaStarts.Contains(first) || char.IsAsciiDigit(first) => text[1..],
        ['=', '"', .. var inner, '"'] => inner,
        _ => text,
    };
}

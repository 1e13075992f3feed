using ParquetSharp;
using PPSuite.Formats.Tables;
using ArrowTypes = Apache.Arrow.Types;

namespace PPSuite.Formats.Containers;

/// <summary>
/// The columns of the CSV, typed. Times are UTC, and an empty cell is null. Each page has a checksum.
/// </summary>
internal sealed class ParquetTableWriter(string path) : ITableWriter
{
    private const int RowsInGroup = 250_000;

    private ParquetFileWriter? _writer;
    private Pending[] _columns = [];
    private int _column;
    private int _rows;

    public void Start(IReadOnlyList<(string Header, CellKind Kind)> columns, TimeZoneInfo? zone = null)
    {
        _columns = [.. columns.Select(column => new Pending(column.Kind))];
        using var settings = new WriterPropertiesBuilder();
        using WriterProperties properties = settings.Compression(Compression.Snappy).EnablePageChecksum().Build();
        using LogicalType utc = LogicalType.Timestamp(isAdjustedToUtc: true, TimeUnit.Millis);
        Guarded(() =>
            _writer = new(
                path,
                [.. columns.Select(each => ColumnOf(each.Header, each.Kind, utc))],
                properties,
                zone is null ? null : SchemaWith(zone, columns)
            )
        );
    }

    public void Write(string text) => _columns[_column++].Texts.Add(text);

    public void Write(DateTime time) => _columns[_column++].Times.Add(DateTime.SpecifyKind(time, DateTimeKind.Utc));

    public void Write(double number) => _columns[_column++].Numbers.Add(double.IsNaN(number) ? null : number);

    public void EndRow()
    {
        _column = 0;
        _rows++;
        if (_rows == RowsInGroup)
        {
            Guarded(WriteGroup);
        }
    }

    public void Finish()
    {
        if (_rows > 0)
        {
            Guarded(WriteGroup);
        }

        Guarded(_writer!.Close);
    }

    public void Dispose() => _writer?.Dispose();

    private static ParquetSharp.Column ColumnOf(string header, CellKind kind, LogicalType utc) =>
        kind switch
        {
            CellKind.Text => new Column<string>(header),
            CellKind.Time or CellKind.LocalTime => new Column<DateTime>(header, utc),
            CellKind.Value => new Column<float?>(header),
            _ => new Column<double?>(header),
        };

    /// <summary>
    /// Parquet itself has only UTC. Arrow's schema beside it names the zone, and pandas and polars read that.
    /// </summary>
    private static Dictionary<string, string> SchemaWith(
        TimeZoneInfo zone,
        IReadOnlyList<(string Header, CellKind Kind)> columns
    )
    {
        ArrowTypes.IArrowType TypeOf(CellKind kind) =>
            kind switch
            {
                CellKind.Text => ArrowTypes.StringType.Default,
                CellKind.Time => new ArrowTypes.TimestampType(ArrowTypes.TimeUnit.Millisecond, "UTC"),
                CellKind.LocalTime => new ArrowTypes.TimestampType(ArrowTypes.TimeUnit.Millisecond, zone.Id),
                CellKind.Value => ArrowTypes.FloatType.Default,
                _ => ArrowTypes.DoubleType.Default,
            };

        var schema = new Apache.Arrow.Schema(
            columns.Select(each => new Apache.Arrow.Field(each.Header, TypeOf(each.Kind), nullable: true)),
            metadata: null
        );
        using var message = new MemoryStream();
        using var writer = new Apache.Arrow.Ipc.ArrowStreamWriter(message, schema);
        writer.WriteStart();
        return new() { ["ARROW:schema"] = Convert.ToBase64String(message.ToArray()) };
    }

    private static void WriteColumn<T>(RowGroupWriter group, IEnumerable<T> values)
    {
        using ColumnWriter column = group.NextColumn();
        using LogicalColumnWriter<T> writer = column.LogicalWriter<T>();
        writer.WriteBatch([.. values]);
    }

    private void WriteGroup()
    {
        using RowGroupWriter group = _writer!.AppendRowGroup();
        foreach (Pending column in _columns)
        {
            switch (column.Kind)
            {
                case CellKind.Text:
                    WriteColumn(group, column.Texts);
                    break;
                case CellKind.Time or CellKind.LocalTime:
                    WriteColumn(group, column.Times);
                    break;
                case CellKind.Value:
                    WriteColumn(group, column.Numbers.Select(number => (float?)number));
                    break;
                default:
                    WriteColumn(group, column.Numbers);
                    break;
            }
        }

        _columns = [.. _columns.Select(column => new Pending(column.Kind))];
        _rows = 0;
    }

    private void Guarded(Action write)
    {
        try
        {
            write();
        }
        catch (ParquetException error)
        {
            throw new IOException(
                $"{path}: it cannot be written ({error.Message}). Check the folder's free space and permissions.",
                error
            );
        }
    }

    /// <summary>A column's cells since the last group. Its kind says which list has them.</summary>
    private sealed record Pending(CellKind Kind)
    {
        public List<string> Texts { get; } = [];

        public List<DateTime> Times { get; } = [];

        public List<double?> Numbers { get; } = [];
    }
}

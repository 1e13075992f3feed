using Parquet;
using Parquet.Schema;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Containers;

/// <summary>The columns of the CSV, typed. Times are UTC, and an empty cell is null.</summary>
internal sealed class ParquetTableWriter(string path) : ITableWriter
{
    private const int RowsInGroup = 250_000;

    private readonly FileStream _stream = File.Create(path);
    private ParquetWriter? _writer;
    private Pending[] _columns = [];
    private int _column;
    private int _rows;

    public void Start(IReadOnlyList<(string Header, CellKind Kind)> columns)
    {
        _columns = [.. columns.Select(column => new Pending(FieldOf(column.Header, column.Kind), column.Kind))];
        _writer = ParquetWriter
            .CreateAsync(new(_columns.Select(column => column.Field)), _stream)
            .GetAwaiter()
            .GetResult();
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
            WriteGroup();
        }
    }

    public void Finish()
    {
        if (_rows > 0)
        {
            WriteGroup();
        }

        _writer!.DisposeAsync().AsTask().GetAwaiter().GetResult();
        _stream.Close();
    }

    public void Dispose() => _stream.Dispose();

    private static DataField FieldOf(string header, CellKind kind) =>
        kind switch
        {
            CellKind.Text => new DataField<string>(header),
            CellKind.Time => new DateTimeDataField(
                header,
                DateTimeFormat.Timestamp,
                isAdjustedToUTC: true,
                DateTimeTimeUnit.Millis
            ),
            CellKind.Value => new DataField<float?>(header),
            _ => new DataField<double?>(header),
        };

    private void WriteGroup()
    {
        using ParquetRowGroupWriter group = _writer!.CreateRowGroup();
        foreach (Pending column in _columns)
        {
            Task writing = column.Kind switch
            {
                CellKind.Text => group.WriteAsync(column.Field, column.Texts),
                CellKind.Time => group.WriteAsync(column.Field, new ReadOnlyMemory<DateTime>([.. column.Times])),
                CellKind.Value => group.WriteAsync(
                    column.Field,
                    new ReadOnlyMemory<float?>([.. column.Numbers.Select(number => (float?)number)])
                ),
                _ => group.WriteAsync(column.Field, new ReadOnlyMemory<double?>([.. column.Numbers])),
            };
            writing.GetAwaiter().GetResult();
        }

        _columns = [.. _columns.Select(column => new Pending(column.Field, column.Kind))];
        _rows = 0;
    }

    /// <summary>A column's cells since the last group. Its kind says which list has them.</summary>
    private sealed record Pending(DataField Field, CellKind Kind)
    {
        public List<string> Texts { get; } = [];
        public List<DateTime> Times { get; } = [];
        public List<double?> Numbers { get; } = [];
    }
}

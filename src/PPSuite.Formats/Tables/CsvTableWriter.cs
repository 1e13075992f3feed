using System.Globalization;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

internal sealed class CsvTableWriter(string path) : ITableWriter
{
    private readonly StreamWriter _writer = Csv.Create(path);
    private CellKind[] _kinds = [];
    private TimeZoneInfo? _zone;
    private int _column;

    private (DateTime Time, string Text) _lastTime = (default, "");

    public void Start(IReadOnlyList<(string Header, CellKind Kind)> columns, TimeZoneInfo? zone = null)
    {
        _zone = zone;
        _kinds = [.. columns.Select(column => column.Kind)];
        _writer.WriteLine(string.Join(',', columns.Select(column => Csv.Cell(column.Header))));
    }

    public void Write(string text) => Put(Csv.Cell(text));

    public void Write(DateTime time)
    {
        if (_kinds[_column] == CellKind.LocalTime && _zone is not null)
        {
            // The offset tells apart the two hours of the same name when the clocks go back.
            DateTimeOffset local = TimeZoneInfo.ConvertTime(new DateTimeOffset(time.Ticks, TimeSpan.Zero), _zone);
            Put(local.ToString("yyyy-MM-dd'T'HH:mmzzz", CultureInfo.InvariantCulture));
            return;
        }

        if (time != _lastTime.Time)
        {
            _lastTime = (time, Text.Time(time));
        }

        Put(_lastTime.Text);
    }

    public void Write(double number) =>
        Put(
            _kinds[_column] switch
            {
                _ when double.IsNaN(number) => "",
                CellKind.Hours => number.ToString("0.######", CultureInfo.InvariantCulture),
                CellKind.Position => number.ToString("0.#####", CultureInfo.InvariantCulture),
                CellKind.Label => number.ToString(CultureInfo.InvariantCulture),
                _ => Csv.Number((float)number),
            }
        );

    public void EndRow()
    {
        _writer.WriteLine();
        _column = 0;
    }

    public void Finish() => _writer.Close();

    public void Dispose() => _writer.Dispose();

    private void Put(string cell)
    {
        if (_column++ > 0)
        {
            _writer.Write(',');
        }

        _writer.Write(cell);
    }
}

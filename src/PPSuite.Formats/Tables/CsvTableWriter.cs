using System.Globalization;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

internal sealed class CsvTableWriter(string path) : ITableWriter
{
    private readonly StreamWriter _writer = Csv.Create(path);
    private CellKind[] _kinds = [];
    private int _column;

    private (DateTime Time, string Text) _lastTime = (default, "");

    public void Start(IReadOnlyList<(string Header, CellKind Kind)> columns)
    {
        _kinds = [.. columns.Select(column => column.Kind)];
        _writer.WriteLine(string.Join(',', columns.Select(column => Csv.Cell(column.Header))));
    }

    public void Write(string text) => Put(Csv.Cell(text));

    public void Write(DateTime time)
    {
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

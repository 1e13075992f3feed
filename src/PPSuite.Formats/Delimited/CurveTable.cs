using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>A table of two columns: a variable, rising, and what it gives.</summary>
internal sealed record CurveTable(float[] Inputs, float[] Outputs, string OutputUnits)
{
    private const int MostRows = 10_000;

    /// <summary>The inputs are converted to <paramref name="quantity"/>'s units.</summary>
    public static CurveTable Read(string path, Quantity quantity, ReadOptions options)
    {
        using InputFile file = InputFile.Open(path);
        Table table = Table.Open(new(file, options), options, IsHeader)
            ?? throw new InputException(
                $"{path}: this is no curve. It needs a header such as '{quantity.Name} [{quantity.Units}],power "
                    + "[kW]', and two numbers in each row."
            );
        Column input = table.Columns[0];
        Column output = table.Columns[1];
        Conversion conversion = ConversionOf(input, quantity, path, options.Reporter);
        var numbers = new NumberReader(table, options);
        List<float> inputs = [];
        List<float> outputs = [];
        foreach (Row row in table.Rows())
        {
            inputs.Add((float)conversion.Apply(numbers.Read(row, input)));
            outputs.Add((float)numbers.Read(row, output));
            bool isUnfit =
                float.IsNaN(inputs[^1] + outputs[^1])
                || (inputs.Count > 1 && inputs[^1] <= inputs[^2])
                || inputs.Count > MostRows;
            if (isUnfit)
            {
                throw table.Fault(
                    row,
                    input,
                    $"a curve has two numbers in each of up to {MostRows:N0} rows, and the first must rise. "
                        + "Correct the row."
                );
            }
        }

        if (inputs.Count < 2)
        {
            throw new InputException($"{path}: a curve needs at least two rows. Add them.");
        }

        return new([.. inputs], [.. outputs], UnitsOf(output) ?? "1");
    }

    private static string? UnitsOf(Column column) =>
        column.Readings().Select(reading => reading.Units).FirstOrDefault(units => units is not null);

    /// <summary>A title may have a comma too, but no number or unit follows it.</summary>
    private static bool IsHeader(Table table)
    {
        static bool IsNumber(string cell) =>
            cell.TrimStart('"', '\'', ' ', '-', '−', '+', '.') is [>= '0' and <= '9', ..];
        string next = table
            .File.Lines()
            .Skip(table.Notes.Count + 1)
            .Select(line => line.Trim().Split(table.Delimiter)[0])
            .FirstOrDefault(cell => cell.Trim('"') != "" && cell[0] != '#', "");
        return table.Columns is [var first, _, ..]
            && !IsNumber(first.Header)
            && (IsNumber(next) || Units.IsKnown(next.Trim('"', '[', ']', '(', ')')));
    }

    private static Conversion ConversionOf(Column input, Quantity quantity, string path, IReporter reporter)
    {
        if (UnitsOf(input) is not { } units)
        {
            reporter.Warn(
                $"{path}: {Text.Quote(input.Header)} states no units, so it is taken to be in {quantity.Units}."
            );
            return Conversion.None;
        }

        return Units.Between(units, quantity.Units)
            ?? throw new InputException(
                $"{path}: the first column is in {Text.Quote(units)}, and {quantity.Name} in {quantity.Units}. "
                    + $"Put {quantity.Name} first, or correct the header."
            );
    }
}

using nietras.SeparatedValues;

namespace PPSuite.Formats.Tables;

/// <summary>Splits the lines of a text file into cells.</summary>
internal static class DelimitedLines
{
    public const char Blanks = ' ';
    public const string Delimiters = ",;\t| ";

    private const string Unclosed =
        "a quote is opened and never closed. Remove it, or put quotes around the whole cell.";

    public static object?[] Split(string line, char delimiter)
    {
        if (delimiter == Blanks)
        {
            return [.. line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)];
        }

        using SepReader reader = ReaderOptions(delimiter).FromText(line);
        return reader.MoveNext() ? CellsOf(reader) : [];
    }

    public static IEnumerable<Row> RowsAfter(TextFile file, int lines, char delimiter)
    {
        using TextReader text = file.Open();
        int line = 0;
        while (line < lines || delimiter == Blanks)
        {
            if (text.ReadLine() is not { } read)
            {
                yield break;
            }

            line++;
            if (line > lines)
            {
                yield return new(line, Split(read, Blanks));
            }
        }

        using SepReader reader = ReaderOptions(delimiter).From(text);
        while (Next(file, reader, ref line) is { } row)
        {
            yield return row;
        }
    }

    private static SepReaderOptions ReaderOptions(char delimiter) =>
        new Sep(delimiter).Reader(options => options with { HasHeader = false, DisableColCountCheck = true });

    private static object?[] CellsOf(SepReader reader)
    {
        SepReader.Row row = reader.Current;
        var cells = new object?[row.ColCount];
        for (int i = 0; i < cells.Length; i++)
        {
            ReadOnlySpan<char> cell = row[i].Span.Trim().Trim("\ufeff\u200b\u001a\0");
            cells[i] = cell is ['"', .. var inner, '"']
                ? inner.Trim().ToString().Replace("\"\"", "\"")
                : cell.ToString();
        }

        return cells;
    }

    private static Row? Next(TextFile file, SepReader reader, ref int lastLine)
    {
        InputException UnclosedAt(int line) => new($"{file.Name}, line {line}: {Unclosed}");
        try
        {
            if (!reader.MoveNext())
            {
                return null;
            }
        }
        catch (NotSupportedException)
        {
            throw UnclosedAt(lastLine + 1);
        }

        // Sep's own line numbers are off for the first row of a table with no header.
        var row = new Row(lastLine + 1, CellsOf(reader));
        lastLine += 1 + reader.Current.Span.Count('\n');
        for (int i = 0; i < row.Cells.Length; i++)
        {
            // Only a quoted cell may span lines. Otherwise a stray quote has swallowed the rows that follow it.
            ReadOnlySpan<char> cell = reader.Current[i].Span.Trim();
            if (cell.ContainsAny('\n', '\r') && cell is not ['"', .., '"'])
            {
                throw UnclosedAt(row.Line);
            }
        }

        return row;
    }
}

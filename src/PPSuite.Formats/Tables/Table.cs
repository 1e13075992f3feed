using System.Text;
using nietras.SeparatedValues;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>A row's trimmed cells. Those that it lacks at the end are empty.</summary>
internal readonly record struct Row(int Line, string[] Cells)
{
    public string this[Column? column] => column is not null && column.Index < Cells.Length ? Cells[column.Index] : "";
}

/// <summary>
/// A delimited table as people save it: the header may follow titles, and blank rows, comments and repeated headers are
/// passed over.
/// </summary>
internal sealed class Table
{
    public const int LinesBeforeHeader = 200;

    private const int LinesJudged = 3;
    private const char Blanks = ' ';
    private const string Delimiters = ",;\t| ";

    private readonly int _headerLine;
    private readonly Lazy<Producer?> _producer;
    private int _unitsLine;

    private Table(TextFile file, ReadOptions options, char delimiter, string[] notes, string[] headers)
    {
        File = file;

        Delimiter = delimiter;
        Notes = notes;
        _headerLine = notes.Length + 1;
        Columns = [.. headers.Select((header, index) => Column.Of(index, header))];
        Options = options.AreHints ? WithOwnColumns(options) : options;
        _producer = new(() => ProducerTable.Recognise(Columns.Select(column => column.Key).ToHashSet(), notes));
    }

    public TextFile File { get; }

    public char Delimiter { get; }

    /// <summary>The options as they apply to this table.</summary>
    public ReadOptions Options { get; }

    /// <summary>The lines above the header.</summary>
    public IReadOnlyList<string> Notes { get; }

    public Producer? Producer => _producer.Value;

    public Column[] Columns { get; private set; }

    /// <summary>Null where none of the first lines passes for a header.</summary>
    public static Table? Open(TextFile file, ReadOptions options, Func<Table, bool> isHeader)
    {
        string[] lines = [.. file.Lines().Take(LinesBeforeHeader)];
        foreach ((int index, string line) in lines.Index())
        {
            // Blanks are the last resort. Of other delimiters, the one that gives most columns is taken.
            Table? table = Delimiters
                .Where(line.Contains)
                .Select(delimiter => new Table(file, options, delimiter, lines[..index], Split(line, delimiter)))
                .Where(candidate => !candidate.HasDates && isHeader(candidate))
                .OrderBy(candidate => candidate.Delimiter == Blanks)
                .ThenByDescending(candidate => candidate.Columns.Length)
                .FirstOrDefault();

            // A title may happen to name a column; the rows below it then do not fit it.
            if (table is not null && table.FitsNextLines())
            {
                table.ReadUnitsRow();
                return table;
            }
        }

        return null;
    }

    /// <summary>
    /// The column that <c>--column</c> or the producer names for a role, or else the first with one of the usual keys.
    /// </summary>
    public Column? Find(string role, params string[] keys)
    {
        if (Options.Columns.TryGetValue(role, out string? header))
        {
            return Named(header);
        }

        IEnumerable<string> ofProducer = Producer?.HeadersOf(role).Select(Text.Key) ?? [];
        return ofProducer.Concat(keys).Select(WithKey).FirstOrDefault(column => column is not null);
    }

    public InputException Fault(Row row, Column? column, string problem) =>
        new(
            $"{File.Name}, line "
                + $"{row.Line - File.AddedLines}{(column is null ? "" : $", column {Text.Quote(column.Header)}")}: "
                + $"{problem}"
        );

    public string Id(Row row, Column column)
    {
        string id = Csv.Unguard(row[column]);
        if (File.IsEncodingGuessed && !Ascii.IsValid(id))
        {
            throw Fault(
                row,
                column,
                $"the file is not Unicode, so {Text.Quote(id)} could be read several ways. "
                    + "Save it as UTF-8, or name its code page, as in --encoding windows-1252."
            );
        }

        // Spreadsheets and data frames turn whole numbers into 10361.0.
        return id is [.. var digits, '.' or ',', '0'] && digits.Length > 0 && digits.All(char.IsAsciiDigit)
            ? digits
            : id;
    }

    public IEnumerable<Row> Rows()
    {
        foreach (Row row in RawRows())
        {
            string[] cells = row.Cells;
            int filled = cells.Count(cell => cell.Length > 0);
            if (row.Line == _unitsLine || IsPadding(cells, filled))
            {
                continue;
            }

            if (cells.Skip(Columns.Length).Any(cell => cell.Length > 0))
            {
                throw Fault(
                    row,
                    null,
                    $"it has {cells.Length} cells under {Columns.Length} headers. "
                        + "Put quotes around cells that hold the separator."
                );
            }

            if (Delimiter == Blanks && cells.Length < Columns.Length && filled > 1)
            {
                throw Fault(
                    row,
                    null,
                    $"it has {cells.Length} cells under {Columns.Length} headers, "
                        + "and blanks do not show which is missing. Write NA for a gap, or save it as CSV."
                );
            }

            // A line of words on its own is a note, not a row.
            if (filled > 1 || Columns.Length < 3 || cells[0] == "")
            {
                yield return row;
            }
        }
    }

    /// <summary>Without those that a producer puts between the header and its data.</summary>
    public IEnumerable<Row> DataRows() =>
        Producer?.SkipsRowsOf is { } word ? Rows().Where(row => row.Cells[0] != word) : Rows();

    private static string[] Split(string line, char delimiter)
    {
        if (delimiter == Blanks)
        {
            return line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        }

        using SepReader reader = ReaderOptions(delimiter).FromText(line);
        return reader.MoveNext() ? CellsOf(reader) : [];
    }

    private static SepReaderOptions ReaderOptions(char delimiter) =>
        new Sep(delimiter).Reader(options => options with { HasHeader = false, DisableColCountCheck = true });

    private static string[] CellsOf(SepReader reader)
    {
        SepReader.Row row = reader.Current;
        var cells = new string[row.ColCount];
        for (int i = 0; i < cells.Length; i++)
        {
            ReadOnlySpan<char> cell = row[i].Span.Trim().Trim("\ufeff\u200b\u001a\0");
            cells[i] = cell is ['"', .. var inner, '"']
                ? inner.Trim().ToString().Replace("\"\"", "\"")
                : cell.ToString();
        }

        return cells;
    }

    private static string? UnitsIn(string cell)
    {
        // 1 is a number and M a missing value, more often than they are units.
        string text = cell.Trim('[', ']', '(', ')');
        return Units.IsKnown(text) && text is not ("1" or "M") ? text : null;
    }

    /// <summary>A note such as "Time interval: from 01/31/2024" is no header.</summary>
    private bool HasDates => Delimiter == Blanks && Columns.Any(column => TimeText.Date(column.Header).Success);

    private Column? Named(string header) =>
        Columns.FirstOrDefault(column => column.Header == header) ?? WithKey(Column.Of(0, header).Key);

    private ReadOptions WithOwnColumns(ReadOptions options) =>
        options with
        {
            Columns = options.Columns.Where(pair => Named(pair.Value) is not null).ToDictionary(),
        };

    private Column? WithKey(string key) => Columns.FirstOrDefault(column => column.Key == key);

    /// <summary>True for a blank row, a comment, a repeated header or a rule.</summary>
    private bool IsPadding(string[] cells, int filled)
    {
        if (cells.All(NumberReader.IsMissing))
        {
            return true;
        }

        bool isComment = cells[0].StartsWith('#') && filled < Columns.Length;
        bool isHeader = cells.Length > 1 && cells[0] == Columns[0].Header && cells[1] == Columns[1].Header;
        return isComment || isHeader || cells.All(cell => cell.Trim('-', '=') == "");
    }

    private bool FitsNextLines()
    {
        int[] cellCounts =
        [
            .. File.Lines()
                .Skip(_headerLine)
                .Where(line => line.Any(char.IsDigit) && !line.StartsWith('#'))
                .Take(LinesJudged)
                .Select(line => Split(line, Delimiter).Length),
        ];
        return cellCounts.Length == 0
            || cellCounts.Any(count => Delimiter == Blanks ? count == Columns.Length : count > 1);
    }

    /// <summary>Some services give the units in a row of their own under the header.</summary>
    private void ReadUnitsRow()
    {
        if (RawRows().FirstOrDefault(each => each.Cells.Any(cell => cell.Length > 0)) is not { Cells: not null } row)
        {
            return;
        }

        string?[] units = [.. Columns.Select(column => UnitsIn(row[column]))];
        bool hasNumbers = row
            .Cells.Skip(1)
            .Any(cell => cell != "" && char.IsAsciiDigit(cell[0]) && !Units.IsKnown(cell));
        if (!hasNumbers && units.Any(unit => unit is not null))
        {
            Columns = [.. Columns.Select(column => column with { Units = column.Units ?? units[column.Index] })];
            _unitsLine = row.Line;
        }
    }

    private IEnumerable<Row> RawRows()
    {
        using TextReader text = File.Open();
        int line = 0;
        while (line < _headerLine || Delimiter == Blanks)
        {
            if (text.ReadLine() is not { } read)
            {
                yield break;
            }

            line++;
            if (line > _headerLine)
            {
                yield return new(line, Split(read, Blanks));
            }
        }

        using SepReader reader = ReaderOptions(Delimiter).From(text);
        while (Next(reader, ref line) is { } row)
        {
            yield return row;
        }
    }

    private Row? Next(SepReader reader, ref int lastLine)
    {
        const string Unclosed = "a quote is opened and never closed. Remove it, or put quotes around the whole cell.";
        try
        {
            if (!reader.MoveNext())
            {
                return null;
            }
        }
        catch (NotSupportedException)
        {
            throw Fault(new(lastLine + 1, []), null, Unclosed);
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
                throw Fault(row, null, Unclosed);
            }
        }

        return row;
    }
}

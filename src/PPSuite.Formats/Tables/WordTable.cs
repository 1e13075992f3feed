using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>
/// A small table whose rows may have no number in them. A <see cref="Table"/> would take such rows for further lines of
/// its header. Here the header is the first line that names the wanted columns, and every later line is a row.
/// </summary>
internal sealed partial class WordTable(ITableSource source, Header header)
{
    public Header Header => header;

    /// <summary>Without empty lines, comments, and any repeat of the header.</summary>
    public IEnumerable<Row> Rows =>
        source
            .RowsAfter(header.Line, header.Delimiter)
            .Where(row =>
                row.Filled > 0 && !row.IsComment && !header.Columns.All(column => row[column] == column.Header)
            );

    /// <summary>Null where none of the first lines fits.</summary>
    public static WordTable? Open(ITableSource source, IReporter reporter, Func<Header, bool> fits)
    {
        for (int index = 0; index < source.Head.Count; index++)
        {
            foreach (char delimiter in source.DelimitersIn(index))
            {
                Column[] columns =
                [
                    .. source.RowInHead(index, delimiter).Cells.Select((cell, at) => Column.Of(at, Cell.TextOf(cell))),
                ];
                var header = new Header(delimiter, [.. source.Head.Take(index)], columns, new(reporter));
                if (fits(header))
                {
                    return new(source, header);
                }
            }
        }

        return null;
    }

    /// <summary>With a decimal point or a decimal comma.</summary>
    public static double ParseNumber(string text)
    {
        if (Thousands().IsMatch(text))
        {
            throw new InputException(
                $"{Text.Quote(text)} could have decimals or thousands. Write it with a point, or with no comma."
            );
        }

        return
            double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number)
            ? number
            : throw new InputException($"{Text.Quote(text)} is not a number. Correct it.");
    }

    public string PlaceOf(Row row) => $"{source.Name}, {source.PlaceOf(row.Line)}";

    /// <summary>Reads a cell that must not be empty. A mistake in it is given its place.</summary>
    public T Read<T>(Row row, Column column, Func<string, T> parse)
    {
        try
        {
            if (row.Cells.Skip(header.Columns.Length).Any(cell => !Cell.IsEmpty(cell)))
            {
                throw new InputException(
                    "the row has more cells than the header. Put quotes round a cell that has a comma in it."
                );
            }

            string text = Csv.Unguard(row[column]);
            if (source is TextFile { IsEncodingGuessed: true } && !Ascii.IsValid(text))
            {
                throw new InputException(
                    $"the file is not Unicode, so {Text.Quote(text)} could be read several ways. Save it as UTF-8."
                );
            }

            return text == "" ? throw new InputException("the cell is empty. Fill it in.") : parse(text);
        }
        catch (InputException error)
        {
            throw new InputException($"{PlaceOf(row)}, column {Text.Quote(column.Header)}: {error.Message}");
        }
    }

    [GeneratedRegex("^[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();
}

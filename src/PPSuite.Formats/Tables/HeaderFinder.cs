using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>
/// Finds a table's header. Titles and notes may name columns too, so every line before the data is a candidate, and
/// the one that says most is taken.
/// </summary>
internal sealed class HeaderFinder(ITableSource source, ReadOptions options, Func<Header, bool> fits)
{
    private const int MostFurtherLines = 6;
    private const int MostLinesAbove = 3;
    private const int MostFirstRows = 25;
    private const int RowsJudged = 3;

    /// <summary>Null where none of the first lines passes for a header.</summary>
    public Header? Find()
    {
        Header? best = null;
        int lines = Math.Min(source.Head.Count, Limits.LinesBeforeHeader);
        for (int index = 0; index < Math.Min(lines, best?.LastLine ?? lines); index++)
        {
            foreach (char delimiter in source.DelimitersIn(index))
            {
                if (At(index, delimiter) is { } candidate && (best is null || IsAsGood(candidate, best)))
                {
                    best = candidate;
                }
            }
        }

        return best;
    }

    private static bool IsAsGood(Header one, Header other) =>
        Merits(one).Zip(Merits(other), (own, others) => own - others).FirstOrDefault(lead => lead != 0) >= 0;

    /// <summary>
    /// The first that differs decides between two headers. Of two equals, the one nearer to the data wins.
    /// </summary>
    private static IEnumerable<int> Merits(Header header)
    {
        static int Point(bool holds) => holds ? 1 : 0;
        Column[] columns = header.Columns;
        bool IsKnown(Column column) =>
            UsualKeys.Station.Contains(column.Key) || ColumnMeanings.Of(column, header).Known is not null;
        yield return Point(header.Producer is not null);
        yield return Point(header.FirstRows.Any(row => row.Cells.Length == columns.Length));
        yield return Point(header.Delimiter != DelimitedLines.Blanks);
        yield return columns.Count(IsKnown);
        yield return Point(!columns[0].Header.StartsWith('#'));
        yield return -columns.Count(column => Cell.UnitsIn(column.Header) is not null);
        yield return columns.Length;
    }

    /// <summary>A title may happen to name a column. The rows below it then do not fit it.</summary>
    private static bool FitsRows(Header header)
    {
        bool Fits(Row row) =>
            header.Delimiter == DelimitedLines.Blanks
                ? row.Cells.Length == header.Columns.Length
                : row.Cells.Length > 1;
        return header.FirstRows.Length == 0 || header.FirstRows.Take(RowsJudged).Any(Fits);
    }

    /// <summary>An open quote hides a row's numbers, so it is no sign of a line of the header.</summary>
    private static bool HasOpenQuote(Row row) =>
        row.Cells is [.., string last] && int.IsOddInteger(last.AsSpan().Count('"'));

    private Header? At(int index, char delimiter)
    {
        Row names = source.RowInHead(index, delimiter);
        string[] notes = [.. source.Head.Take(index)];
        Column[] named = [.. names.Cells.Select((cell, at) => Column.Of(at, Cell.TextOf(cell)))];

        // A note such as "Time interval: from 01/31/2024" is no header.
        bool isSentence =
            delimiter == DelimitedLines.Blanks && named.Any(column => TimeText.Date(column.Header).Success);
        if (isSentence || !fits(new(delimiter, notes, named, options)))
        {
            return null;
        }

        Row[] below =
        [
            .. Enumerable.Range(index + 1, source.Head.Count - index - 1).Select(at => source.RowInHead(at, delimiter)),
        ];
        Row[] between = [.. below.TakeWhile(row => row.IsComment || !(row.HasData || HasOpenQuote(row)))];

        // Rows that this delimiter does not split count against it.
        bool IsData(Row row) => !row.IsComment && (row.HasData || (row.Cells.Length == 1 && row[0].Any(char.IsDigit)));
        Row[] further =
        [
            .. between.Where(row =>
                row.Cells.Length > 1 && row.Filled > 0 && (!row.IsComment || row.Cells.Length == named.Length)
            ),
        ];
        if (further.Count(row => !row.IsComment) > MostFurtherLines)
        {
            return null;
        }

        Column[] columns = HeaderLines.Complete(named, Above(names, delimiter), further);
        var header = new Header(delimiter, notes, columns, options)
        {
            LastLine = names.Line + between.Length,
            FurtherLines = further,
            FirstRows =
            [
                .. below.Skip(between.Length < below.Length ? between.Length : 0).Where(IsData).Take(MostFirstRows),
            ],
        };
        return FitsRows(header) ? header : null;
    }

    /// <summary>
    /// The lines just above the names that have a cell for each column, as pandas writes several levels.
    /// </summary>
    private Row[] Above(Row names, char delimiter) =>
        [
            .. Enumerable
                .Range(1, Math.Min(MostLinesAbove, names.Line - 1))
                .Select(back => source.RowInHead(names.Line - 1 - back, delimiter))
                .TakeWhile(row =>
                    row.Cells.Length == names.Cells.Length && row[0] == "" && row.Filled > 0 && !row.HasData
                )
                .Reverse(),
        ];
}

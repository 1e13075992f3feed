using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>
/// Tells whether a text file that has no last line end was cut within its last row. Many whole files have none, so the
/// row must also be unlike those before it. Where nothing settles it, the row is kept with a warning.
/// </summary>
internal static class CutRows
{
    /// <summary>So many rows show that a column is always written with the same decimals.</summary>
    private const int FewestRowsOfFixedFormat = 3;

    public static string Doubt(string file) =>
        $"{file}: its last line has no line end, so it may be cut short. Check that the file is whole.";

    /// <summary>
    /// The rows below a header. <paramref name="warn"/> hears of a last row that may or may not be cut.
    /// </summary>
    public static IEnumerable<(Row Row, bool IsCut)> Of(
        ITableSource source,
        Header header,
        Func<Row, bool> isPadding,
        Action<string> warn
    )
    {
        IEnumerable<Row> rows = source.RowsAfter(header.LastLine, header.Delimiter);
        return source is TextFile { EndsWithinLine: true }
            ? Judged(rows, source, header, isPadding, warn)
            : rows.Select(row => (row, false));
    }

    private static IEnumerable<(Row Row, bool IsCut)> Judged(
        IEnumerable<Row> rows,
        ITableSource source,
        Header header,
        Func<Row, bool> isPadding,
        Action<string> warn
    )
    {
        int fewestCells = header.Columns.Length;
        Dictionary<int, int> rowsByDecimals = [];
        Row? pending = null;
        foreach (Row row in rows)
        {
            if (pending is { } whole)
            {
                if (!isPadding(whole))
                {
                    fewestCells = Math.Min(fewestCells, whole.Cells.Length);
                    if (DecimalsAtEnd(whole) is { } own)
                    {
                        rowsByDecimals[own] = rowsByDecimals.GetValueOrDefault(own) + 1;
                    }
                }

                yield return (whole, false);
            }

            pending = row;
        }

        if (pending is not { } last)
        {
            yield break;
        }

        string end = last[Math.Max(last.Cells.Length - 1, 0)];
        bool isShort = last.Cells.Length < fewestCells || end.StartsWith('"') || end is "-" or "+";
        bool lacksDecimals = rowsByDecimals.Count == 1 && DecimalsAtEnd(last) < rowsByDecimals.Keys.First();
        bool isCut = isShort || (lacksDecimals && rowsByDecimals.Values.First() >= FewestRowsOfFixedFormat);
        bool isShownWhole =
            rowsByDecimals.Count == 1
            && rowsByDecimals.Keys.First() > 0
            && DecimalsAtEnd(last) == rowsByDecimals.Keys.First();
        if (last.HasData && !isCut && !isShownWhole)
        {
            warn(Doubt(source.Name));
        }

        yield return (last, isCut && last.HasData);
    }

    /// <summary>Null where the last cell is no number.</summary>
    private static int? DecimalsAtEnd(Row row)
    {
        string cell = row[Math.Max(row.Cells.Length - 1, 0)].TrimStart('-', '+');
        if (cell == "" || !cell.All(letter => char.IsAsciiDigit(letter) || letter is '.' or ','))
        {
            return null;
        }

        int mark = cell.LastIndexOfAny(['.', ',']);
        return mark < 0 ? 0 : cell.Length - mark - 1;
    }
}

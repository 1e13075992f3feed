using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>
/// A table's rows of data. Blank rows, comments, repeated headers and totals are passed over. The table ends at a
/// footer, at another table, or at a last row that is cut short.
/// </summary>
/// <param name="source">Has the rows.</param>
/// <param name="header">Stands above them.</param>
/// <param name="anchor">A column that has a time in each row of data, or null for a table with none.</param>
internal sealed class TableBody(ITableSource source, Header header, Column? anchor)
{
    private const int CellsInLabelledValue = 2;

    private static readonly string[] SummaryWords =
    [
        "total",
        "totals",
        "sum",
        "mean",
        "average",
        "avg",
        "min",
        "minimum",
        "max",
        "maximum",
        "count",
        "summe",
        "mittel",
    ];

    private bool _hasWarned;

    /// <summary>The last line of data. It is known once all the rows have been read.</summary>
    public Reasoned<int> End { get; private set; } = new(header.LastLine, "nothing follows the header");

    public IEnumerable<Row> Rows()
    {
        int lastLine = header.LastLine;
        int lastBlank = 0;
        foreach ((Row row, bool isCut) in CutRows.Of(source, header, IsPadding, anchor is null ? _ => { } : WarnOnce))
        {
            if (IsPadding(row))
            {
                lastBlank = row.Filled == 0 ? row.Line : lastBlank;
                continue;
            }

            string? ending = isCut ? CutShort(row) : EndingAt(row, followsBlank: lastBlank > lastLine);
            if (ending is not null)
            {
                End = new(lastLine, ending);
                yield break;
            }

            RequireFit(row);
            lastLine = row.Line;
            yield return row;
        }

        End = new(lastLine, "it is the last row");
    }

    private bool IsTimed(Row row) =>
        row.ValueIn(anchor) is string text ? text.Any(char.IsAsciiDigit) : !Cell.IsEmpty(row.ValueIn(anchor));

    private bool IsPadding(Row row)
    {
        if (IsTimed(row) && !row.IsComment && row.Cells.Length == header.Columns.Length && !Cell.IsEmpty(row.Cells[^1]))
        {
            return Repeats(row);
        }

        int filled = row.Filled;
        bool isRule = row.Cells.All(cell => Cell.IsGap(cell) || (cell is string text && text.Trim('-', '=') == ""));
        bool isComment = row.IsComment && filled < header.Columns.Length;
        bool isNote = filled == 1 && header.Columns.Length > 2 && row[0] != "";
        bool isSummary =
            anchor is not null
            && !IsTimed(row)
            && row.Cells.Any(cell => cell is string text && SummaryWords.Contains(Text.Key(text)));
        return isRule || isComment || isNote || isSummary || Repeats(row);
    }

    /// <summary>Files that were joined have the header's lines again.</summary>
    private bool Repeats(Row row)
    {
        if (row.Cells is not [string first, string second, ..])
        {
            return false;
        }

        bool repeatsNames = header.Columns is [var one, var other, ..] && first == one.Header && second == other.Header;
        return repeatsNames
            || (header.FurtherLines.Length > 0 && header.FurtherLines.Any(line => line.Cells.SequenceEqual(row.Cells)));
    }

    private string CutShort(Row row)
    {
        WarnOnce(
            $"{source.Name}, {source.PlaceOf(row.Line)}: the file ends within this row, so it is left out. "
                + "Fetch the file again."
        );
        return "the row after it is cut short";
    }

    /// <summary>Why the table ends before a row, or null where it goes on.</summary>
    private string? EndingAt(Row row, bool followsBlank)
    {
        bool isForeign = anchor is null
            ? followsBlank && row.Filled == row.Cells.Length && !row.HasData
            : !IsTimed(row) && (row[anchor] != "" || !row.HasData);
        if (!isForeign)
        {
            return null;
        }

        bool hasMoreData = source
            .RowsAfter(row.Line, header.Delimiter)
            .Any(later => anchor is null ? later.HasData : IsTimed(later));

        // A footer does not fill every column. Such a row is data with a bad time, which is an error.
        bool fillsRow = row.HasData && row.Filled == header.Columns.Length && row.Filled > CellsInLabelledValue;
        if ((hasMoreData || fillsRow) && !followsBlank)
        {
            return null;
        }

        if (hasMoreData || row.HasData)
        {
            WarnOnce(
                $"{source.Name}, {source.PlaceOf(row.Line)}: this is no row of the table, so the file is read "
                    + "only up to here. Give any further table a file of its own."
            );
        }

        return hasMoreData ? "another table follows" : "a footer follows";
    }

    private void RequireFit(Row row)
    {
        int columns = header.Columns.Length;
        string? problem = null;
        if (row.Cells.Length > columns && row.Cells.Skip(columns).Any(cell => !Cell.IsEmpty(cell)))
        {
            problem = ". Put quotes around cells that hold the separator.";
        }
        else if (row.Cells.Length < columns && header.Delimiter == DelimitedLines.Blanks && row.Filled > 1)
        {
            problem = ", and blanks do not show which is missing. Write NA for a gap, or save it as CSV.";
        }

        if (problem is not null)
        {
            throw new InputException(
                $"{source.Name}, {source.PlaceOf(row.Line)}: it has {row.Cells.Length} cells under "
                    + $"{columns} headers{problem}"
            );
        }
    }

    private void WarnOnce(string message)
    {
        if (!_hasWarned)
        {
            _hasWarned = true;
            header.Options.Reporter.Warn(message);
        }
    }
}

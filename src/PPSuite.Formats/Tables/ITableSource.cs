using PPSuite.Formats.Files;

namespace PPSuite.Formats.Tables;

/// <summary>Where a table's rows come from: lines of text to be split, or cells that are typed already.</summary>
internal interface ITableSource
{
    /// <summary>How many of the first lines are searched for the header and its first rows.</summary>
    const int LinesInHead = Limits.LinesBeforeHeader + 30;

    string Name { get; }

    /// <summary>The first lines, as text.</summary>
    IReadOnlyList<string> Head { get; }

    /// <summary>The marks at which a line of the head may be split.</summary>
    IEnumerable<char> DelimitersIn(int index);

    Row RowInHead(int index, char delimiter);

    IEnumerable<Row> RowsAfter(int lines, char delimiter);

    /// <summary>What a message calls the place of a row, such as "line 12".</summary>
    string PlaceOf(int line);
}

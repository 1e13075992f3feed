using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>The lines that name a table's columns, with the notes above them and the first rows below.</summary>
internal sealed class Header
{
    private readonly Lazy<Producer?> _producer;

    public Header(char delimiter, string[] notes, Column[] columns, ReadOptions options)
    {
        Delimiter = delimiter;
        Notes = notes;
        Columns = columns;
        LastLine = Line;
        Options = options.AreHints ? WithOwnColumns(options) : options;
        _producer = new(() => ProducerTable.Recognise(columns.Select(column => column.Key).ToHashSet(), notes));
    }

    public char Delimiter { get; }

    /// <summary>The lines above the names.</summary>
    public IReadOnlyList<string> Notes { get; }

    public Column[] Columns { get; }

    /// <summary>The options as they apply to this table.</summary>
    public ReadOptions Options { get; }

    public Producer? Producer => _producer.Value;

    /// <summary>The line of the names.</summary>
    public int Line => Notes.Count + 1;

    /// <summary>The last line before the data.</summary>
    public int LastLine { get; init; }

    /// <summary>The lines of units, flags, codes or other names, between the names and the data.</summary>
    public Row[] FurtherLines { get; init; } = [];

    public Row[] FirstRows { get; init; } = [];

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

    public Column? After(Column? column) => column is null ? null : Columns.ElementAtOrDefault(column.Index + 1);

    /// <summary>True where the first rows have something in a column, and all of it passes a test.</summary>
    public bool Holds(Column? column, Func<string, bool> test)
    {
        string[] cells = [.. FirstRows.Select(row => row[column]).Where(cell => !Cell.IsGap(cell))];
        return cells.Length > 0 && cells.All(test);
    }

    private Column? Named(string header) =>
        Columns.FirstOrDefault(column => column.Header == header) ?? WithKey(Column.Of(0, header).Key);

    private Column? WithKey(string key) => Columns.FirstOrDefault(column => column.Key == key);

    private ReadOptions WithOwnColumns(ReadOptions options) =>
        options with
        {
            Columns = options.Columns.Where(pair => Named(pair.Value) is not null).ToDictionary(),
        };
}

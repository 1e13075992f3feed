namespace PPSuite.Formats.Tables;

/// <summary>
/// How one table is written. Each part is settled once, and every row is then parsed by it. A part that may take a look
/// at all the rows is settled when it is first needed.
/// </summary>
internal sealed class Dialect(Table table, Header header, TimeColumns[] times)
{
    public Header Header => header;

    public GapMarks Gaps { get; } = GapMarks.Of(header);

    /// <summary>The value is null where nothing shows it.</summary>
    public Reasoned<char?> DecimalMark => field ??= NumberReader.DecimalMarkOf(table);

    /// <summary>One for each time that a row has.</summary>
    public TimeSpelling[] Times { get; } = [.. times.Select(columns => new TimeSpelling(table, header, columns))];

    public TableBody Body { get; } = new(table.Source, header, times.FirstOrDefault()?.Anchor);

    /// <summary>Call it once the rows have been read, which finds their end.</summary>
    public IEnumerable<DialectPart> Describe()
    {
        if (table.Source is TextFile)
        {
            yield return new("separator", NameOf(header.Delimiter), "it splits the header and the rows alike");
            yield return new("decimal mark", DecimalMark.Value == ',' ? "comma" : "point", DecimalMark.Why);
        }

        if (header.Notes.Count > 0)
        {
            yield return new("notes", Lines(1, header.Notes.Count), "they stand above the header");
        }

        if (table.Source is not Sheet { HasAddedHeader: true })
        {
            yield return new(
                "header",
                Lines(header.Line, header.FurtherLines.LastOrDefault(new Row(header.Line, [])).Line),
                header.Producer is { } producer
                    ? $"it has the columns of {producer.Name}"
                    : "it names the most known columns of the lines before the data"
            );
        }

        yield return new("gaps", Gaps.Description, Gaps.Why);
        foreach (DialectPart part in Times.SelectMany(time => time.Describe()))
        {
            yield return part;
        }

        yield return new("end", table.Source.PlaceOf(Body.End.Value), Body.End.Why);
    }

    private static string NameOf(char delimiter) =>
        delimiter switch
        {
            ',' => "comma",
            ';' => "semicolon",
            '\t' => "tab",
            '|' => "bar",
            _ => "blanks",
        };

    private string Lines(int first, int last) =>
        first == last ? table.Source.PlaceOf(first) : $"{table.Source.PlaceOf(first)} to {last}";
}

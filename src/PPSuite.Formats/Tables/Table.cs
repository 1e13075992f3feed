using System.Text;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>A table as people save it, read by its <see cref="Tables.Dialect"/>.</summary>
internal sealed class Table
{
    private Table(ITableSource source, Header header, TimeColumns[] times)
    {
        Source = source;
        Dialect = new(this, header, times);
    }

    public ITableSource Source { get; }

    public Dialect Dialect { get; }

    public LookAlikes LookAlikes => field ??= new(this);

    public Header Header => Dialect.Header;

    public string Name => Source.Name;

    public ReadOptions Options => Header.Options;

    public Column[] Columns => Header.Columns;

    /// <summary>Null where none of the first lines passes for a header.</summary>
    /// <param name="source">Has the rows.</param>
    /// <param name="options">Settle what the file leaves open.</param>
    /// <param name="timesOf">
    /// Gives the times that rows have under a header, or null for a header that is not of the wanted kind of table.
    /// </param>
    public static Table? Open(ITableSource source, ReadOptions options, Func<Header, TimeColumns[]?> timesOf)
    {
        Header? header = new HeaderFinder(source, options, each => timesOf(each) is not null).Find();
        return header is not null && timesOf(header) is { } times ? new(source, header, times) : null;
    }

    public IEnumerable<Row> Rows() => Dialect.Body.Rows();

    public InputException Fault(Row row, Column? column, string problem)
    {
        string inColumn = column is null ? "" : $", column {Text.Quote(column.Header)}";
        return new($"{Name}, {Source.PlaceOf(row.Line)}{inColumn}: {problem}");
    }

    public string Id(Row row, Column column)
    {
        string id = Csv.Unguard(row[column]);
        if (Source is TextFile { IsEncodingGuessed: true } && !Ascii.IsValid(id))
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
}

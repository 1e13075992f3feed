using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>Numbers in a table, with either decimal mark. Where 1.234 could be either, the table's other numbers decide.</summary>
internal sealed partial class NumberReader(Table table, ReadOptions options)
{
    private static readonly HashSet<string> Marks = new(["", "na", "nan", "n/a", "n.a.", "#n/a", "#nv", "<na>", "null", "none", "nil", "missing", "m", "mm", "?", "nd", "\\n"], StringComparer.OrdinalIgnoreCase);

    private readonly Lazy<char?> _decimalMark = new(() => options.DecimalMark ?? Evidence(table));

    /// <summary>True for the numbers that archives write for a gap.</summary>
    public static bool IsSentinel(double value) => value is -99 or -99.9 or -99.99 or -999 or -999.9 or -999.99 or -9999 or -9999.9 or -99999 or -32767 or -32768
        or 99.9 or 999 or 999.9 or 9999 or 9999.9 or 99999 or 999999;

    public static bool IsMissing(string cell) => Marks.Contains(cell) || cell.AsSpan().Trim("-–—/*. ").IsEmpty;

    /// <summary>NaN for a missing-value mark in words.</summary>
    public double Read(Row row, Column column) => TryRead(row, column, row[column])
        ?? throw table.Fault(row, column, $"{Text.Quote(row[column])} is not a number. Correct it, or leave the cell empty.");

    public double? TryRead(Row row, Column column, string cell)
    {
        if (IsMissing(cell))
        {
            return double.NaN;
        }

        string text = !System.Text.Ascii.IsValid(cell) || cell.AsSpan().ContainsAny(' ', '\'') ? Grouping().Replace(cell.Replace('−', '-').Replace('–', '-'), "").TrimStart('\'') : cell;
        (int dot, int comma) = (text.LastIndexOf('.'), text.LastIndexOf(','));
        char mark = dot >= 0 && comma >= 0 ? text[Math.Max(dot, comma)]
            : Grouped().IsMatch(text) ? text.Count(c => c is '.' or ',') > 1 ? dot >= 0 ? ',' : '.' : Settle(row, column, text)
            : comma >= 0 ? ',' : '.';
        if (dot >= 0 && comma >= 0 && !Grouped().IsMatch(text[..Math.Max(dot, comma)]))
        {
            return null;
        }

        text = mark == ',' ? text.Replace(".", "").Replace(',', '.') : comma >= 0 ? text.Replace(",", "") : text;
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && Math.Abs(value) < 1e37 ? value : null;
    }

    private static char? Evidence(Table table) => table.Rows().SelectMany(row => row.Cells)
        .Where(cell => Fraction().IsMatch(cell) && !Grouped().IsMatch(cell)).Select(cell => (char?)cell.Last(c => c is '.' or ',')).FirstOrDefault();

    private char Settle(Row row, Column column, string text) =>
        options.DecimalMark is null && text.Contains('.') && table.Delimiter == ',' ? '.'
        : _decimalMark.Value ?? (text.Contains('.') && table.Delimiter != ';' ? '.' : throw table.Fault(row, column,
            $"{Text.Quote(text)} could have three decimals or a thousands separator, and no other number shows which. Pass --decimal point or --decimal comma."));

    [GeneratedRegex("^[+-]?[1-9][0-9]{0,2}([.,][0-9]{3})+$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[+-]?([0-9]*|[0-9]{1,3}([.,][0-9]{3})+)[.,][0-9]+$")]
    private static partial Regex Fraction();

    [GeneratedRegex("(?<=[0-9])[ \u00a0\u202f'’](?=[0-9]{3})")]
    private static partial Regex Grouping();
}

using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>
/// Numbers in a table, with either decimal mark. Where 1.234 could be either, the table's other numbers decide.
/// </summary>
internal sealed partial class NumberReader(Table table)
{
    // Anything larger is a fill value, and would not fit a float.
    private const double Largest = 1e37;

    /// <summary>An option comes first. In a table that it may not be meant for, the numbers themselves do.</summary>
    public static Reasoned<char?> DecimalMarkOf(Table table)
    {
        ReadOptions options = table.Options;
        Reasoned<char?>? given = options.DecimalMark is { } mark ? new(mark, "--decimal says so") : null;
        Reasoned<char?>? settled = options.AreHints ? Evidence(table) ?? given : given ?? Evidence(table);
        return settled ?? new(null, "no number has decimals that show it");
    }

    /// <summary>NaN for a gap.</summary>
    public double Read(Row row, Column column) =>
        TryRead(row, column, row.ValueIn(column)) ?? throw NotANumber(row, column);

    public InputException NotANumber(Row row, Column column) =>
        table.Fault(row, column, $"{Text.Quote(row[column])} is not a number. Correct it, or leave the cell empty.");

    /// <summary>The same for a measured value, for which the table's own marks are gaps too.</summary>
    public double? TryReadValue(Row row, Column column, object? cell)
    {
        GapMarks gaps = table.Dialect.Gaps;
        double? value = gaps.IsGap(cell) ? double.NaN : TryRead(row, column, cell);
        return value is { } number && gaps.Numbers.Contains(number) ? double.NaN : value;
    }

    private double? TryRead(Row row, Column column, object? cell)
    {
        if (Cell.IsGap(cell))
        {
            return double.NaN;
        }

        double? value = cell as double? ?? Parse(row, column, WithoutTypography(Cell.TextOf(cell)));
        return value is > -Largest and < Largest ? value : null;
    }

    private double? Parse(Row row, Column column, string text)
    {
        if (DecimalMarkOf(row, column, text) is not { } mark)
        {
            return null;
        }

        string plain = mark == ',' ? text.Replace(".", "").Replace(',', '.') : text.Replace(",", "");
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : null;
    }

    /// <summary>With a plain minus sign, and no blanks or apostrophes between the thousands.</summary>
    private static string WithoutTypography(string cell)
    {
        if (Ascii.IsValid(cell) && !cell.AsSpan().ContainsAny(' ', '\''))
        {
            return cell;
        }

        return Grouping().Replace(cell.Replace('−', '-').Replace('–', '-'), "").TrimStart('\'');
    }

    /// <summary>The mark of the first number that can be read only one way.</summary>
    private static Reasoned<char?>? Evidence(Table table)
    {
        string? clear = table
            .Rows()
            .SelectMany(row => row.Cells.OfType<string>())
            .FirstOrDefault(cell => Fraction().IsMatch(cell) && !Grouped().IsMatch(cell));
        return clear is null ? null : new(clear.Last(c => c is '.' or ','), $"{Text.Quote(clear)} shows it");
    }

    /// <summary>Null where the marks cannot be those of a number.</summary>
    private char? DecimalMarkOf(Row row, Column column, string text)
    {
        int dot = text.LastIndexOf('.');
        int comma = text.LastIndexOf(',');
        if (dot >= 0 && comma >= 0)
        {
            int last = Math.Max(dot, comma);
            return Grouped().IsMatch(text[..last]) ? text[last] : null;
        }

        if (!Grouped().IsMatch(text))
        {
            return comma >= 0 ? ',' : '.';
        }

        // A mark that stands twice is between thousands, so the other would be the decimal one.
        if (text.Count(c => c is '.' or ',') > 1)
        {
            return dot >= 0 ? ',' : '.';
        }

        return Settle(row, column, text);
    }

    /// <summary>For a number such as 1.234.</summary>
    private char Settle(Row row, Column column, string text)
    {
        bool hasDot = text.Contains('.');
        ReadOptions options = table.Options;
        bool dotMustBeDecimal =
            (options.DecimalMark is null || options.AreHints || table.Source is Sheet)
            && hasDot
            && table.Header.Delimiter == ',';
        if (dotMustBeDecimal)
        {
            return '.';
        }

        if (table.Dialect.DecimalMark.Value is { } known)
        {
            return known;
        }

        if (hasDot && table.Header.Delimiter != ';')
        {
            return '.';
        }

        throw table.Fault(
            row,
            column,
            $"{Text.Quote(text)} could have three decimals or a thousands separator, "
                + "and no other number shows which. Pass --decimal point or --decimal comma."
        );
    }

    [GeneratedRegex("^[+-]?[1-9][0-9]{0,2}([.,][0-9]{3})+$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[+-]?([0-9]*|[0-9]{1,3}([.,][0-9]{3})+)[.,][0-9]+$")]
    private static partial Regex Fraction();

    [GeneratedRegex("(?<=[0-9])[ \u00a0\u202f'’](?=[0-9]{3})")]
    private static partial Regex Grouping();
}

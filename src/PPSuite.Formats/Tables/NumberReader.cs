using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>
/// Numbers in a table, with either decimal mark. Where 1.234 could be either, the table's other numbers decide.
/// </summary>
internal sealed partial class NumberReader(Table table, ReadOptions options)
{
    // Anything larger is a fill value, and would not fit a float.
    private const double Largest = 1e37;

    private static readonly HashSet<string> Marks = new(
        [
            "",
            "na",
            "nan",
            "n/a",
            "n.a.",
            "#n/a",
            "#nv",
            "<na>",
            "null",
            "none",
            "nil",
            "missing",
            "m",
            "mm",
            "?",
            "nd",
            "\\n",
        ],
        StringComparer.OrdinalIgnoreCase
    );

    private readonly Lazy<char?> _decimalMark = new(() =>
        options.AreHints ? Evidence(table) ?? options.DecimalMark : options.DecimalMark ?? Evidence(table)
    );

    public static bool IsMissing(string cell) => Marks.Contains(cell) || cell.AsSpan().Trim("-–—/*. ").IsEmpty;

    /// <summary>NaN for a missing-value mark in words.</summary>
    public double Read(Row row, Column column) => TryRead(row, column, row[column]) ?? throw NotANumber(row, column);

    public InputException NotANumber(Row row, Column column) =>
        table.Fault(row, column, $"{Text.Quote(row[column])} is not a number. Correct it, or leave the cell empty.");

    public double? TryRead(Row row, Column column, string cell)
    {
        if (IsMissing(cell))
        {
            return double.NaN;
        }

        string text = WithoutTypography(cell);
        if (DecimalMarkOf(row, column, text) is not { } mark)
        {
            return null;
        }

        string plain = mark == ',' ? text.Replace(".", "").Replace(',', '.') : text.Replace(",", "");
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && Math.Abs(value) < Largest ? value : null;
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
    private static char? Evidence(Table table)
    {
        string? clear = table
            .Rows()
            .SelectMany(row => row.Cells)
            .FirstOrDefault(cell => Fraction().IsMatch(cell) && !Grouped().IsMatch(cell));
        return clear?.Last(c => c is '.' or ',');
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
        bool dotMustBeDecimal =
            (options.DecimalMark is null || options.AreHints || table.File.IsTranscript)
            && hasDot
            && table.Delimiter == ',';
        if (dotMustBeDecimal)
        {
            return '.';
        }

        if (_decimalMark.Value is { } known)
        {
            return known;
        }

        if (hasDot && table.Delimiter != ';')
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

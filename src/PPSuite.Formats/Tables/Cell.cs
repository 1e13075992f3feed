using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>What one cell of a <see cref="Row"/> holds.</summary>
internal static partial class Cell
{
    private static readonly HashSet<string> GapWords = new(
        [
            "",
            "na",
            "nan",
            "nat",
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

    public static string TextOf(object? cell) =>
        cell switch
        {
            string text => text,
            null or double.NaN => "",
            DateTime time => time.ToString("yyyy-MM-dd'T'HH:mm:ssK", CultureInfo.InvariantCulture),
            DateOnly day => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            TimeSpan clock => $"{(int)clock.TotalHours:00}:{clock.Minutes:00}:{clock.Seconds:00}",
            double number => number.ToString("0.###############", CultureInfo.InvariantCulture),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>The double that has the digits that a float was written with: 999.9, and not 999.900024.</summary>
    public static double Widened(float number)
    {
        const float LargestDecimal = 1e28f;
        double shortest = Math.Abs(number) < LargestDecimal ? (double)(decimal)number : number;
        return (float)shortest == number ? shortest : number;
    }

    /// <summary>Stored times may fall just short of their second.</summary>
    public static DateTime Rounded(DateTime time)
    {
        long seconds = (time.Ticks + TimeSpan.TicksPerSecond / 2) / TimeSpan.TicksPerSecond;
        return new(seconds * TimeSpan.TicksPerSecond, time.Kind);
    }

    public static bool IsEmpty(object? cell) => cell is null or "" or double.NaN;

    /// <summary>True for an empty cell, and for the words and dashes that stand for a gap in any table.</summary>
    public static bool IsGap(object? cell) =>
        cell is string text ? GapWords.Contains(text) || text.AsSpan().Trim("-–—/*. ").IsEmpty : IsEmpty(cell);

    /// <summary>True for a number, a position or a time. Units and a sensor's height are none of these.</summary>
    public static bool IsData(object? cell)
    {
        if (cell is not string text)
        {
            return !IsEmpty(cell);
        }

        bool isNumber = StartOfNumber().IsMatch(text) && !Height().IsMatch(text) && !Units.IsKnown(text);
        return isNumber || TimeText.Date(text).Success;
    }

    /// <summary>Null where the text is no units. More often than not, 1 is a number and M a gap.</summary>
    public static string? UnitsIn(string cell)
    {
        string text = cell.Trim('[', ']', '(', ')');
        return Units.IsKnown(text) && text is not ("1" or "M") ? text : null;
    }

    [GeneratedRegex(@"^[<>=~'""\s]*[-+−–NSEW]?[.,]?[0-9]")]
    private static partial Regex StartOfNumber();

    [GeneratedRegex(@"^[0-9.]+\s?(m|cm|ft|min|hPa)\b")]
    private static partial Regex Height();
}

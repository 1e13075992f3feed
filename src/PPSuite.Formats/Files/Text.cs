using System.Globalization;

namespace PPSuite.Formats.Files;

/// <summary>How times, lists and counts are written in files and messages.</summary>
internal static class Text
{
    private const int LongestQuote = 60;

    public static string Time(DateTime time) =>
        time.ToString(
            time.Second == 0 ? "yyyy-MM-dd'T'HH:mm'Z'" : "yyyy-MM-dd'T'HH:mm:ss'Z'",
            CultureInfo.InvariantCulture
        );

    public static string Hours(TimeSpan span) => span.TotalHours.ToString("0.######", CultureInfo.InvariantCulture);

    public static string Period(IEnumerable<DateTime> times)
    {
        DateTime[] all = [.. times.Order()];
        if (all.Length == 0)
        {
            return "none";
        }

        return all[0] == all[^1] ? Time(all[0]) : $"{Time(all[0])} to {Time(all[^1])}";
    }

    public static string Some<T>(IEnumerable<T> items, int most = 8)
    {
        T[] all = [.. items];
        return all.Length == 0
            ? "none"
            : string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    /// <summary>With up to so many decimals. What rounds to zero has no sign.</summary>
    public static string Rounded(double value, int decimals) =>
        (Math.Round(value, decimals) + 0.0).ToString("0.###############", CultureInfo.InvariantCulture);

    public static string Percent(double share)
    {
        if (double.IsNaN(share))
        {
            return "-";
        }

        // Adding zero turns -0 into 0.
        return $"{Math.Round(100 * share, 1) + 0:0.0}%";
    }

    public static string Size(double bytes) =>
        bytes >= 1e9 ? $"{bytes / 1e9:0.0} GB" : $"{Math.Max(bytes / 1e6, 0.1):0.0} MB";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Users' text in a message: short, and with nothing that a terminal would act on.</summary>
    public static string Quote(string text) =>
        $"'{Printable(text.Length > LongestQuote ? text[..LongestQuote] + "..." : text)}'";

    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? '?' : c));

    /// <summary>" Did you mean 'x'?" for the nearest of some words, or nothing where none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> words)
    {
        int DistanceTo(string word) => Distance(typed.ToLowerInvariant(), word.ToLowerInvariant());
        string? nearest = words.Where(word => DistanceTo(word) <= MistakesAllowed(word)).MinBy(DistanceTo);
        return nearest is null ? "" : $" Did you mean '{nearest}'?";
    }

    private static int MistakesAllowed(string word) => word.Length > 2 ? word.Length / 3 + 1 : 1;

    /// <summary>Levenshtein's.</summary>
    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= to.Length; j++)
            {
                int inserting = Math.Min(row[j], row[j - 1]) + 1;
                int replacing = diagonal + (letter == to[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(inserting, replacing);
            }
        }

        return row[^1];
    }

    /// <summary>A header or a name in lower case, with only its letters and digits.</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}

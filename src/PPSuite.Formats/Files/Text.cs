using System.Globalization;

namespace PPSuite.Formats;

/// <summary>How times, lists and counts are written in files and messages.</summary>
internal static class Text
{
    public static string Time(DateTime time) =>
        time.ToString(time.Second == 0 ? "yyyy-MM-dd'T'HH:mm'Z'" : "yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    public static string Hours(TimeSpan span) => span.TotalHours.ToString("0.######", CultureInfo.InvariantCulture);

    public static string Period(IEnumerable<DateTime> times) =>
        times.Order().ToArray() is { Length: > 0 } all ? all[0] == all[^1] ? Time(all[0]) : $"{Time(all[0])} to {Time(all[^1])}" : "none";

    public static string Some<T>(IEnumerable<T> items, int most = 8)
    {
        T[] all = [.. items];
        return all.Length == 0 ? "none" : string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Users' text in a message: short, and with nothing that a terminal would act on.</summary>
    public static string Quote(string text) => $"'{Printable(text.Length > 60 ? text[..60] + "..." : text)}'";

    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? '?' : c));

    /// <summary>" Did you mean 'x'?" for the nearest of some words, or nothing where none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> words) =>
        words.Select(word => (word, distance: Distance(typed.ToLowerInvariant(), word.ToLowerInvariant())))
            .Where(pair => pair.distance <= Math.Max(pair.word.Length / 3, 1) + (pair.word.Length > 2 ? 1 : 0))
            .OrderBy(pair => pair.distance).Select(pair => $" Did you mean '{pair.word}'?").FirstOrDefault() ?? "";

    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= to.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == to[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}

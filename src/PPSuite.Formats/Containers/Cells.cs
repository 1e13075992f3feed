using System.Globalization;

namespace PPSuite.Formats.Containers;

/// <summary>Typed values as the cells of a CSV line, for a table that is transcribed from another format.</summary>
internal static class Cells
{
    public static string Line(IEnumerable<object?> values) =>
        string.Join(',', values.Select(value => Quoted(TextOf(value))));

    private static string TextOf(object? value) =>
        value switch
        {
            DateTime time => Rounded(time).ToString("yyyy-MM-dd'T'HH:mm:ssK", CultureInfo.InvariantCulture),
            DateTimeOffset time => TextOf(time.UtcDateTime),
            DateOnly day => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            TimeOnly clock => TextOf(clock.ToTimeSpan()),
            TimeSpan clock => ClockOf(TimeSpan.FromSeconds(Math.Round(clock.TotalSeconds))),
            double.NaN or float.NaN => "",
            ReadOnlyMemory<char> text => text.ToString(),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>A workbook holds times as fractions of a day, which may fall just short of the second.</summary>
    private static DateTime Rounded(DateTime time) => time.AddTicks(TimeSpan.TicksPerSecond / 2);

    private static string ClockOf(TimeSpan clock) =>
        $"{(int)clock.TotalHours:00}:{clock.Minutes:00}:{clock.Seconds:00}";

    private static string Quoted(string text)
    {
        string line = text.ReplaceLineEndings(" ");
        return line.AsSpan().ContainsAny(',', '"') ? $"\"{line.Replace("\"", "\"\"")}\"" : line;
    }
}

using System.Globalization;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Options;

/// <summary>The values of options, from their text.</summary>
internal static class Values
{
    public static string[] List(string? text) =>
        (text ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    public static double[] Numbers(string option, string? text)
    {
        List<double> numbers = [];
        foreach (string item in List(text))
        {
            if (
                !double.TryParse(item, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                || !double.IsFinite(value)
            )
            {
                throw new InputException(
                    $"{option}: {Text.Quote(item)} is not a number. "
                        + "Give numbers with commas between them, as in 10,50,90."
                );
            }

            numbers.Add(value);
        }

        return [.. numbers];
    }

    /// <summary>From lists such as t2m=0,25,si10=10. Items before any prefix come under "".</summary>
    public static Dictionary<string, string[]> ByPrefix(string[]? lists)
    {
        Dictionary<string, string[]> items = [];
        foreach (string list in lists ?? [])
        {
            string prefix = "";
            foreach (string[] parts in List(list).Select(PrefixAndItem))
            {
                prefix = parts.Length == 2 ? parts[0] : prefix;
                items[prefix] = [.. items.GetValueOrDefault(prefix, []), parts[^1]];
            }
        }

        return items;
    }

    /// <summary>With <paramref name="isEnd"/>, a bare date means the end of that day.</summary>
    public static DateTime? Time(string option, string? text, bool isEnd = false)
    {
        if (text is null)
        {
            return null;
        }

        (DateTime time, bool isDay) = Instants.Parse(text)
            ?? throw new InputException(
                $"{option}: {Text.Quote(text)} is not a time. Write it as 2024-01-31 or 2024-01-31T06:00Z."
            );
        return isDay && isEnd ? time.AddDays(1).AddTicks(-1) : time;
    }

    /// <summary>With <paramref name="bareKey"/>, a value may stand alone.</summary>
    public static Dictionary<string, string> Pairs(string option, string[]? pairs, string? bareKey = null)
    {
        var values = new Dictionary<string, string>();
        foreach (string pair in pairs ?? [])
        {
            string[] parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
            string? key = parts.Length == 2 ? parts[0] : bareKey;
            if (key is null)
            {
                throw new InputException($"{option}: write {Text.Quote(pair)} as KEY=VALUE.");
            }

            values[key] = parts[^1];
        }

        return values;
    }

    public static string Device(string? text)
    {
        if (text is null or "auto" or "cpu")
        {
            return text ?? "auto";
        }

        if (!DeviceNames.IsKnown(text))
        {
            throw new InputException($"--device {Text.Quote(text)} is not known. Use auto, cpu, cuda or cuda:N.");
        }

        // Checked here, so that it is an error also with a method that would not have used it.
        RequireDevice(text);
        return text;
    }

    /// <summary>The '=' in a threshold such as &gt;=1 ends no prefix.</summary>
    private static string[] PrefixAndItem(string text) =>
        text[0] is '<' or '>' ? [text] : text.Split('=', 2, StringSplitOptions.TrimEntries);

    /// <summary>A method of its own, so that libtorch's bindings load only when it is called.</summary>
    private static void RequireDevice(string device) => Learning.Devices.GpusFor(device);
}

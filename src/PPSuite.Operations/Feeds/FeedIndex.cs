using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace PPSuite.Operations.Feeds;

/// <summary>A message in a feed's file. With no <c>Length</c> it runs to the end.</summary>
internal sealed record IndexEntry(string Key, long Offset, long? Length);

/// <summary>Says which messages a file has, and where.</summary>
internal sealed partial class FeedIndex(FeedKind kind, IndexEntry[] entries)
{
    public static string PathFor(FeedKind kind, string file) =>
        kind == FeedKind.Noaa ? file + ".idx" : Path.ChangeExtension(file, ".index");

    public static FeedIndex Parse(FeedKind kind, byte[] text, Uri address)
    {
        string[] lines = Encoding
            .UTF8.GetString(text)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        try
        {
            IndexEntry[] all = kind == FeedKind.Noaa ? OfNoaa(lines) : Array.ConvertAll(lines, OfEcmwf);
            return all.Length > 0 && all.All(entry => entry is { Offset: >= 0, Length: null or > 0 })
                ? new(kind, all)
                : throw new FormatException();
        }
        catch (Exception error)
            when (error
                    is FormatException
                        or OverflowException
                        or JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or IndexOutOfRangeException
            )
        {
            throw new BadAnswerException($"{address} is not a whole index.");
        }
    }

    /// <summary>For a file that is one message.</summary>
    public static FeedIndex OfWholeFile(string key) => new(FeedKind.Dwd, [new(key, Offset: 0, Length: null)]);

    /// <summary>
    /// The messages of the first key that it has: all of ECMWF's members, or NOAA's line that starts so and ends at
    /// <paramref name="step"/>. Of several, the one that starts with its <paramref name="bucket"/> is taken.
    /// </summary>
    public IndexEntry[] Find(IEnumerable<string> keys, TimeSpan step, TimeSpan? bucket)
    {
        TimeSpan start = bucket is { } length ? length * Math.Max(Math.Ceiling(step / length) - 1, 0) : TimeSpan.Zero;
        IndexEntry[] Under(string key)
        {
            if (kind != FeedKind.Noaa)
            {
                return [.. entries.Where(entry => entry.Key == key)];
            }

            IEnumerable<IndexEntry> likeliestFirst = entries
                .Where(entry => entry.Key.StartsWith(key + ":", StringComparison.Ordinal))
                .Where(entry => (PeriodOf(entry)?.End ?? step) == step)
                .OrderBy(entry => (PeriodOf(entry)?.Start ?? start) != start);
            return [.. likeliestFirst.Take(1)];
        }

        return keys.Select(Under).FirstOrDefault(found => found.Length > 0, []);
    }

    /// <summary>For a message of unknown length, the mean of the others.</summary>
    public long SizeOf(IndexEntry entry) => entry.Length ?? entry.Offset / Math.Max(entries.Length - 1, 1);

    /// <summary>An instant has no start. Null where the line's time is in no form that is known.</summary>
    private static (TimeSpan? Start, TimeSpan End)? PeriodOf(IndexEntry entry)
    {
        if (entry.Key.Contains(":anl:"))
        {
            return (null, TimeSpan.Zero);
        }

        if (Period().Match(entry.Key) is not { Success: true } period)
        {
            return null;
        }

        TimeSpan unit = period.Groups["unit"].Value switch
        {
            "day" => TimeSpan.FromDays(1),
            "hour" => TimeSpan.FromHours(1),
            _ => TimeSpan.FromMinutes(1),
        };
        TimeSpan Read(string part) => unit * int.Parse(period.Groups[part].Value, CultureInfo.InvariantCulture);
        return (period.Groups["start"].Success ? Read("start") : null, Read("end"));
    }

    [GeneratedRegex(":(?:(?<start>[0-9]{1,5})-)?(?<end>[0-9]{1,5}) (?<unit>min|hour|day) (?:[a-z]+ )?fcst:")]
    private static partial Regex Period();

    private static IndexEntry[] OfNoaa(string[] lines)
    {
        string[][] fields = Array.ConvertAll(lines, line => line.Split(':', 4));
        long[] offsets = Array.ConvertAll(fields, line => long.Parse(line[1], CultureInfo.InvariantCulture));

        // The fields of one message share an offset.
        long? LengthAt(int line) =>
            offsets
                .Skip(line + 1)
                .Where(next => next != offsets[line])
                .Select(next => (long?)(next - offsets[line]))
                .FirstOrDefault();
        return [.. fields.Select((line, index) => new IndexEntry(line[3] + ":", offsets[index], LengthAt(index)))];
    }

    private static IndexEntry OfEcmwf(string line)
    {
        using JsonDocument document = JsonDocument.Parse(line);
        JsonElement entry = document.RootElement;
        string level = entry.TryGetProperty("levelist", out JsonElement list) ? $":{list.GetString()}" : "";
        return new(
            entry.GetProperty("param").GetString() + level,
            entry.GetProperty("_offset").GetInt64(),
            entry.GetProperty("_length").GetInt64()
        );
    }
}

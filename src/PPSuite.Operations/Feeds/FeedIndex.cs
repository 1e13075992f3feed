using System.Globalization;
using System.Text;
using System.Text.Json;

namespace PPSuite.Operations.Feeds;

/// <summary>A message in a feed's file. With no <c>Length</c> it runs to the end.</summary>
internal sealed record IndexEntry(string Key, long Offset, long? Length);

/// <summary>Says which messages a file has, and where.</summary>
internal sealed class FeedIndex(FeedKind kind, IndexEntry[] entries)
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

    /// <summary>
    /// The messages of the first key that it has: all of ECMWF's members, or the first of NOAA's lines that start so.
    /// </summary>
    public IndexEntry[] Find(IEnumerable<string> keys)
    {
        IndexEntry[] Under(string key) =>
            kind == FeedKind.Ecmwf
                ? [.. entries.Where(entry => entry.Key == key)]
                : [.. entries.Where(entry => entry.Key.StartsWith(key + ":", StringComparison.Ordinal)).Take(1)];
        return keys.Select(Under).FirstOrDefault(found => found.Length > 0, []);
    }

    /// <summary>For a message of unknown length, the mean of the others.</summary>
    public long SizeOf(IndexEntry entry) => entry.Length ?? entry.Offset / Math.Max(entries.Length - 1, 1);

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

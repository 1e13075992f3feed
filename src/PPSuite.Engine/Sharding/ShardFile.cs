using System.Text.Json;
using System.Text.Json.Serialization;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Sharding;

/// <summary>
/// What a shard says of its leads. <c>WithValues</c> names the variables that are not missing everywhere.
/// </summary>
internal sealed record ShardSummary(KeptNote[] Notes, string[] WithValues);

/// <summary>
/// Keeps some leads of a product in a file, as they would have gone to its writer. The file has the slices, their
/// <see cref="ShardSummary"/>, and last the place of that. It has its name only once it is whole.
/// </summary>
internal sealed class ShardFile(string path, TimeSpan[] leads) : ISink
{
    private readonly HashSet<string> _withValues = [];
    private readonly List<TimeSpan> _forecast = [];
    private Layout _layout = null!;
    private AtomicFile? _file;
    private BinaryWriter? _writer;

    /// <summary>How many leads were forecast, with those that only served the shard's own.</summary>
    public int LeadsForecast => _forecast.Count;

    /// <summary>Null where the file is not there, or is cut short.</summary>
    public static ShardSummary? SummaryIn(string path)
    {
        try
        {
            using var reader = new BinaryReader(File.OpenRead(path));
            reader.BaseStream.Seek(-sizeof(long), SeekOrigin.End);
            reader.BaseStream.Position = Math.Clamp(reader.ReadInt64(), 0, reader.BaseStream.Length);
            return JsonSerializer.Deserialize(reader.ReadString(), ShardJson.Default.ShardSummary);
        }
        catch (Exception error) when (error is IOException or JsonException or FormatException)
        {
            return null;
        }
    }

    /// <summary>The slices in a shard's file. The arrays of one serve again for the next.</summary>
    public static IEnumerable<Slice> SlicesIn(string path, DateTime cycle, TimeSpan[] leads)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        foreach (TimeSpan lead in leads)
        {
            Dictionary<string, float[][]> parts = [];
            for (int left = reader.ReadInt32(); left > 0; left--)
            {
                string variable = reader.ReadString();
                parts[variable] = [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadValues())];
            }

            yield return new(cycle, lead) { Parts = parts };
            foreach (float[] values in parts.Values.SelectMany(own => own))
            {
                ArrayStock.GiveBack(values);
            }
        }
    }

    public void Plan(Layout layout) => _layout = layout;

    public void Open()
    {
        _file = new(path);
        _writer = new(File.Create(_file.Temporary));
    }

    public void Take(Slice slice)
    {
        _forecast.Add(slice.Lead);
        if (!leads.Contains(slice.Lead))
        {
            return;
        }

        _writer!.Write(slice.Parts.Count);
        foreach ((string variable, float[][] parts) in slice.Parts)
        {
            _writer.Write(variable);
            _writer.Write(parts.Length);
            Array.ForEach(parts, _writer.WriteValues);
            if (parts.Any(part => part.AsSpan().ContainsAnyExcept(float.NaN)))
            {
                _withValues.Add(variable);
            }
        }
    }

    public void Finish(IReadOnlyList<Note> notes)
    {
        long place = _writer!.BaseStream.Position;
        var summary = new ShardSummary([.. notes.Select(Kept)], [.. _withValues]);
        _writer.Write(JsonSerializer.Serialize(summary, ShardJson.Default.ShardSummary));
        _writer.Write(place);
        _writer.Close();
    }

    public void Commit() => _file!.Commit();

    public void Dispose()
    {
        _writer?.Dispose();
        _file?.Dispose();
    }

    private KeptNote Kept(Note note)
    {
        KeptNote kept = KeptNote.Of(note, _layout.UnitsOf);
        string scope = $"At the leads of {Text.Some(_forecast.Select(Text.Hours))} h";
        return note.CountsCases ? kept with { Text = $"{scope}, {kept.Text}" } : kept;
    }
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(ShardSummary))]
internal sealed partial class ShardJson : JsonSerializerContext;

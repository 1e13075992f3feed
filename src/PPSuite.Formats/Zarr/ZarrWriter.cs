using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Formats.Zarr;

/// <summary>
/// Writes a Zarr store of version 2, with the names of dimensions and the one index that xarray reads.
/// </summary>
internal sealed class ZarrWriter : DatasetWriter
{
    private const int Version = 2;
    private const int BytesInLetter = 4;

    private readonly string _folder;
    private readonly List<(string Name, long Length)> _dimensions = [];
    private readonly List<WrittenArray> _arrays = [];
    private readonly JsonObject _attributes = [];

    /// <param name="path">An empty file there gives way to the store.</param>
    public ZarrWriter(string path)
    {
        File.Delete(path);
        _folder = Directory.CreateDirectory(path).FullName;
    }

    public override int Dimension(string name, long length)
    {
        _dimensions.Add((name, length));
        return _dimensions.Count - 1;
    }

    public override void Constant(
        string name,
        int[] dimensions,
        double[] values,
        (string, object?)[] attributes,
        bool whole = false
    )
    {
        byte[] bytes = whole
            ? [.. MemoryMarshal.AsBytes(Array.ConvertAll(values, value => (int)value).AsSpan())]
            : [.. MemoryMarshal.AsBytes(values.AsSpan())];
        Describe(Whole(name, dimensions, whole ? "<i4" : "<f8", bytes), attributes);
    }

    public override int Data(string name, int[] dimensions, long[] chunks, (string, object?)[] attributes)
    {
        int variable = Define(name, dimensions, chunks, "<f4", fill: "NaN");
        Describe(variable, attributes);
        return variable;
    }

    /// <summary>The values must be whole fields, and a chunk that has been left is not returned to.</summary>
    public override void Put(int variable, long[] start, long[] count, float[] values)
    {
        WrittenArray array = _arrays[variable];
        long[] at = [.. start];

        // A field is all that lies on the last dimensions, which no chunk cuts.
        int outer = count.Length;
        while (outer > 0 && count[outer - 1] == array.Shape[outer - 1] && count[outer - 1] == array.Chunks[outer - 1])
        {
            outer--;
        }

        int length = (int)Product(count[outer..]);
        for (int first = 0; first < values.Length; first += length)
        {
            values.AsSpan(first, length).CopyTo(RoomAt(array, at));
            if (outer > 0)
            {
                at[outer - 1]++;
            }
        }
    }

    public override void Describe(int variable, (string Name, object? Value)[] attributes)
    {
        JsonObject described = variable == Global ? _attributes : _arrays[variable].Attributes;
        foreach ((string name, object? value) in attributes.Where(attribute => attribute.Value is not null))
        {
            described[name] = value switch
            {
                double number => number,
                double[] numbers => ListOf(numbers.Select(number => (JsonNode)number)),
                float[] numbers => ListOf(numbers.Select(number => (JsonNode)number)),
                _ => $"{value}",
            };
        }
    }

    public override void Close()
    {
        var documents = new JsonObject
        {
            [".zgroup"] = new JsonObject { ["zarr_format"] = Version },
            [".zattrs"] = _attributes,
        };
        foreach (WrittenArray array in _arrays)
        {
            Flush(array);
            documents[$"{array.Name}/.zarray"] = array.Description;
            documents[$"{array.Name}/.zattrs"] = array.Attributes;
        }

        foreach ((string key, JsonNode? document) in documents)
        {
            File.WriteAllText(Path.Join(_folder, key), document!.ToJsonString());
        }

        var index = new JsonObject { ["zarr_consolidated_format"] = 1, ["metadata"] = documents };
        File.WriteAllText(Path.Join(_folder, ".zmetadata"), index.ToJsonString());
    }

    public override void Dispose() { }

    protected override int Texts(string name, int dimension, string[] texts)
    {
        byte[][] encoded = Array.ConvertAll(texts, Encoding.UTF32.GetBytes);
        int width = Math.Max(encoded.Max(text => text.Length), BytesInLetter);
        var bytes = new byte[texts.Length * width];
        foreach ((int index, byte[] text) in encoded.Index())
        {
            text.CopyTo(bytes, index * width);
        }

        return Whole(name, [dimension], $"<U{width / BytesInLetter}", bytes);
    }

    private static long Product(long[] lengths) => lengths.Aggregate(1L, (product, length) => product * length);

    private static JsonArray ListOf(IEnumerable<JsonNode> items) => [.. items];

    private static string KeyOf(long[] chunk) => chunk.Length == 0 ? "0" : string.Join('.', chunk);

    /// <summary>The open chunk, from a position on. Any other chunk that was open is stored first.</summary>
    private Span<float> RoomAt(WrittenArray array, long[] at)
    {
        string key = KeyOf([.. at.Zip(array.Chunks, (index, length) => index / length)]);
        if (key != array.OpenKey)
        {
            Flush(array);
            array.OpenKey = key;
            array.Open = new float[Product(array.Chunks)];
            Array.Fill(array.Open, float.NaN);
        }

        long offset = 0;
        foreach ((long index, long length) in at.Zip(array.Chunks))
        {
            offset = offset * length + index % length;
        }

        return array.Open.AsSpan((int)offset);
    }

    private void Flush(WrittenArray array)
    {
        if (array.OpenKey is { } key)
        {
            Store(array, key, MemoryMarshal.AsBytes(array.Open.AsSpan()));
        }
    }

    private void Store(WrittenArray array, string key, ReadOnlySpan<byte> bytes)
    {
        using var stream = new ZLibStream(File.Create(Path.Join(_folder, array.Name, key)), CompressionLevel.Fastest);
        stream.Write(bytes);
    }

    private int Whole(string name, int[] dimensions, string type, byte[] bytes)
    {
        int variable = Define(name, dimensions, ShapeOf(dimensions), type, fill: null);
        Store(_arrays[variable], KeyOf(new long[dimensions.Length]), bytes);
        return variable;
    }

    private long[] ShapeOf(int[] dimensions) =>
        Array.ConvertAll(dimensions, dimension => _dimensions[dimension].Length);

    private int Define(string name, int[] dimensions, long[] chunks, string type, string? fill)
    {
        var description = new JsonObject
        {
            ["zarr_format"] = Version,
            ["shape"] = ListOf(ShapeOf(dimensions).Select(length => (JsonNode)length)),
            ["chunks"] = ListOf(chunks.Select(length => (JsonNode)length)),
            ["dtype"] = type,
            ["compressor"] = new JsonObject { ["id"] = "zlib", ["level"] = 1 },
            ["fill_value"] = fill,
            ["order"] = "C",
            ["filters"] = null,
        };
        var array = new WrittenArray(LegalName(name), ShapeOf(dimensions), chunks, description);
        array.Attributes["_ARRAY_DIMENSIONS"] = ListOf(
            dimensions.Select(dimension => (JsonNode)_dimensions[dimension].Name)
        );
        Directory.CreateDirectory(Path.Join(_folder, array.Name));
        _arrays.Add(array);
        return _arrays.Count - 1;
    }

    private sealed record WrittenArray(string Name, long[] Shape, long[] Chunks, JsonObject Description)
    {
        public JsonObject Attributes { get; } = [];

        /// <summary>The chunk that is being filled.</summary>
        public string? OpenKey { get; set; }

        public float[] Open { get; set; } = [];
    }
}

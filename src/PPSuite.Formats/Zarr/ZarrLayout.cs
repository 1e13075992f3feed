using System.Text.Json;
using System.Text.Json.Nodes;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Zarr;

/// <summary>How an array is cut into chunks, and how each is coded.</summary>
internal sealed record ZarrLayout(int[] Shape, int[] Chunk, ZarrElement Element, double Fill, Func<int[], string> KeyOf)
{
    /// <summary>The axes of a stored chunk, slowest first.</summary>
    public int[] Order { get; init; } = [.. Enumerable.Range(0, Shape.Length)];

    /// <summary>Of bytes, in the order in which they were applied.</summary>
    public string[] Codecs { get; init; } = [];

    /// <summary>True where the fill value also marks a gap, as xarray has it in version 2.</summary>
    public bool FillMarksGaps { get; init; }

    /// <summary>Where a file holds several chunks.</summary>
    public ZarrShards? Shards { get; init; }

    public static ZarrLayout OfSecond(JsonNode array)
    {
        string separator = (string?)array["dimension_separator"] == "/" ? "/" : ".";
        int[] shape = Lengths(array["shape"], least: 0);
        IEnumerable<JsonNode?> codecs = [.. array["filters"]?.AsArray() ?? [], array["compressor"]];
        var layout = new ZarrLayout(
            shape,
            ChunkOf(array["chunks"], shape),
            ZarrElement.OfNumpy($"{array["dtype"]}"),
            // With no fill value, zarr leaves out a chunk of zeros, and reads it as that.
            array["fill_value"] is null
                ? 0
                : FillOf(array),
            index => index.Length == 0 ? "0" : string.Join(separator, index)
        )
        {
            FillMarksGaps = array["fill_value"] is not null,
            Codecs = [.. codecs.OfType<JsonNode>().Select(codec => $"{codec["id"]}")],
        };
        return (string?)array["order"] == "F" ? layout with { Order = [.. layout.Order.Reverse()] } : layout;
    }

    public static ZarrLayout OfThird(JsonNode array)
    {
        JsonNode? encoding = array["chunk_key_encoding"];
        bool isAsSecond = (string?)encoding?["name"] == "v2";
        string separator =
            ((string?)encoding?["configuration"]?["separator"] ?? (isAsSecond ? "." : "/")) == "." ? "." : "/";
        string KeyOf(int[] index) =>
            isAsSecond
                ? string.Join(separator, index.DefaultIfEmpty())
                : string.Join(separator, index.Select(at => $"{at}").Prepend("c"));

        int[] shape = Lengths(array["shape"], least: 0);
        int[] chunk = ChunkOf(array["chunk_grid"]?["configuration"]?["chunk_shape"], shape);
        return new ZarrLayout(shape, chunk, ZarrElement.OfThird(array["data_type"]), FillOf(array), KeyOf).With(
            array["codecs"]
        );
    }

    private static int[] Lengths(JsonNode? list, int least)
    {
        int[] lengths =
        [
            .. (list ?? throw new InvalidDataException("a shape is missing"))
                .AsArray()
                .Select(length => (int?)length ?? -1),
        ];
        return lengths.All(length => length >= least && length <= Limits.PointsInField)
            ? lengths
            : throw new InvalidDataException($"a length is not from {least} to {Limits.PointsInField:N0}");
    }

    private static int[] ChunkOf(JsonNode? list, int[] shape)
    {
        int[] chunk = Lengths(list, least: 1);
        return chunk.Length == shape.Length ? chunk : throw new InvalidDataException("its chunks do not fit its shape");
    }

    private static double FillOf(JsonNode array) =>
        array["fill_value"] is { } fill && fill.GetValueKind() == JsonValueKind.Number ? (double)fill : double.NaN;

    private ZarrLayout With(JsonNode? codecs)
    {
        ZarrLayout layout = this;
        foreach (JsonNode? codec in codecs?.AsArray() ?? [])
        {
            JsonNode? settings = codec?["configuration"];
            layout = $"{codec?["name"]}".Replace("numcodecs.", "") switch
            {
                "bytes" => layout with
                {
                    Element = layout.Element with { IsBigEndian = (string?)settings?["endian"] == "big" },
                },
                "transpose" => layout.Transposed(Lengths(settings?["order"], least: 0)),
                "sharding_indexed" => layout.Sharded(settings),
                var other => layout with { Codecs = [.. layout.Codecs, other] },
            };
        }

        return layout;
    }

    private ZarrLayout Transposed(int[] order) =>
        order.Order().SequenceEqual(Order.Order())
            ? this with
            {
                Order = [.. order.Select(axis => Order[axis])],
            }
            : throw new InvalidDataException("its order of axes is not valid");

    private ZarrLayout Sharded(JsonNode? settings)
    {
        int[] inner = ChunkOf(settings?["chunk_shape"], Shape);
        bool isPlain =
            Shards is null
            && Order.SequenceEqual(Order.Order())
            && Chunk.Zip(inner).All(pair => pair.First % pair.Second == 0);
        if (!isPlain)
        {
            throw new InvalidDataException("its shards are nested, transposed or not made of whole chunks");
        }

        bool hasChecksum = settings?["index_codecs"]?.AsArray().Any(codec => (string?)codec?["name"] == "crc32c")
            ?? true;
        var shards = new ZarrShards(
            [.. Chunk.Zip(inner, (outer, each) => outer / each)],
            IsIndexFirst: (string?)settings?["index_location"] == "start",
            hasChecksum
        );
        return (this with { Chunk = inner, Shards = shards }).With(settings?["codecs"]);
    }
}

/// <c>Chunks</c> are those in one file, along each axis.
internal sealed record ZarrShards(int[] Chunks, bool IsIndexFirst, bool HasChecksum);

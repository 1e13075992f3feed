using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace PPSuite.Tests;

/// <summary>
/// A Zarr store after the format's description: t2m from 280 upwards on two leads, two rows and three columns.
/// </summary>
internal static class ZarrFixture
{
    public static void Write(string folder, int version)
    {
        Save(
            folder,
            version == 2 ? ".zgroup" : "zarr.json",
            version == 2 ? """{"zarr_format": 2}""" : """{"zarr_format": 3, "node_type": "group"}"""
        );
        Array(folder, version, "time", "", [], "hours since 2024-01-01", [0]);
        Array(folder, version, "step", "step", [2], "hours", [6, 12]);
        Array(folder, version, "lat", "lat", [2], "degrees_north", [50, 51]);
        Array(folder, version, "lon", "lon", [3], "degrees_east", [5, 6, 7]);
        Array(
            folder,
            version,
            "t2m",
            "step lat lon",
            [2, 2, 3],
            "K",
            [.. Enumerable.Range(280, 12).Select(value => (float)value)]
        );
    }

    /// <summary>The last axis is in chunks of two, so that one is only half used.</summary>
    private static void Array(
        string folder,
        int version,
        string name,
        string dimensions,
        int[] shape,
        string units,
        float[] values
    )
    {
        string names = JsonSerializer.Serialize(dimensions.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        string size = JsonSerializer.Serialize(shape);
        string chunk = JsonSerializer.Serialize(shape.Select(_ => 2));
        if (version == 2)
        {
            Save(folder, $"{name}/.zattrs", $$"""{"_ARRAY_DIMENSIONS": {{names}}, "units": "{{units}}"}""");
            Save(
                folder,
                $"{name}/.zarray",
                $$"""{"shape": {{size}}, "chunks": {{chunk}}, "dtype": "<f4", "order": "C", "fill_value": "NaN", "compressor": {"id": "gzip"} }"""
            );
        }
        else
        {
            Save(
                folder,
                $"{name}/zarr.json",
                $$"""
                {"node_type": "array", "shape": {{size}}, "data_type": "float32", "dimension_names": {{names}},
                "chunk_grid": {"configuration": {"chunk_shape": {{chunk}} } }, "attributes": {"units": "{{units}}"},
                "codecs": [{"name": "bytes"}, {"name": "zstd"}]}
                """
            );
        }

        int columns = shape.LastOrDefault(1);
        for (int part = 0; 2 * part < columns; part++)
        {
            float[] cells =
            [
                .. values
                    .Chunk(columns)
                    .SelectMany(row => row.Append(0).Skip(2 * part).Take(shape.Length == 0 ? 1 : 2)),
            ];
            string[] index = [.. shape.Select((_, axis) => axis == shape.Length - 1 ? $"{part}" : "0")];
            string key =
                version == 2 ? string.Join('.', index.DefaultIfEmpty("0")) : string.Join('/', index.Prepend("c"));
            Save(folder, $"{name}/{key}", "");
            using FileStream file = File.Create(Path.Join(folder, name, key));
            using Stream packed =
                version == 2 ? new GZipStream(file, CompressionLevel.Fastest) : new ZstdSharp.CompressionStream(file);
            packed.Write(MemoryMarshal.AsBytes(cells.AsSpan()));
        }
    }

    private static void Save(string folder, string key, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Join(folder, key)));
        File.WriteAllText(Path.Join(folder, key), text);
    }
}

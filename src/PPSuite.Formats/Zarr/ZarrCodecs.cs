using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Zarr;

/// <summary>Undoes the codecs of a chunk. Its failures are <see cref="InvalidDataException"/>.</summary>
internal static unsafe partial class ZarrCodecs
{
    static ZarrCodecs() => NativeLibraries.Register();

    /// <summary>Nothing is unpacked beyond <paramref name="mostBytes"/>.</summary>
    public static byte[] Decode(string codec, byte[] bytes, int mostBytes) =>
        codec switch
        {
            "blosc" => Blosc(bytes, mostBytes),
            "zstd" => Drain(new ZstdSharp.DecompressionStream(new MemoryStream(bytes)), mostBytes),
            "gzip" => Drain(new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress), mostBytes),
            "zlib" => Drain(new ZLibStream(new MemoryStream(bytes), CompressionMode.Decompress), mostBytes),
            "crc32c" => Checked(bytes),

            // The one only rounds, and the other is the layout of texts.
            "bitround" or "vlen-utf8" => bytes,
            _ => throw new NotSupportedException(
                $"it is coded with {Text.Quote(codec)}, and only Blosc, zstd, gzip and zlib are read. "
                    + "Write it anew with one of them."
            ),
        };

    private static byte[] Drain(Stream stream, int mostBytes)
    {
        using (stream)
        {
            using var unpacked = new MemoryStream();
            var buffer = new byte[1 << 16];
            try
            {
                while (unpacked.Length <= mostBytes && stream.Read(buffer) is var count and > 0)
                {
                    unpacked.Write(buffer, 0, count);
                }
            }
            catch (Exception error) when (error is ZstdSharp.ZstdException or IOException)
            {
                throw new InvalidDataException(error.Message, error);
            }

            return unpacked.ToArray();
        }
    }

    private static byte[] Checked(byte[] bytes)
    {
        byte[] body = bytes[..Math.Max(bytes.Length - sizeof(uint), 0)];
        uint sum = ~body.Aggregate(uint.MaxValue, BitOperations.Crc32C);
        return bytes.Length >= sizeof(uint) && sum == BitConverter.ToUInt32(bytes, body.Length)
            ? body
            : throw new InvalidDataException("its checksum is wrong");
    }

    private static byte[] Blosc(byte[] bytes, int mostBytes)
    {
        if (blosc_cbuffer_validate(bytes, (nuint)bytes.Length, out nuint length) != 0 || length > (nuint)mostBytes)
        {
            throw new InvalidDataException("its Blosc header is wrong");
        }

        var unpacked = new byte[length];
        return blosc_decompress_ctx(bytes, unpacked, length, threads: 1) == unpacked.Length
            ? unpacked
            : throw new InvalidDataException("Blosc cannot unpack it");
    }

    [LibraryImport(NativeLibraries.Blosc)]
    private static partial int blosc_cbuffer_validate(ReadOnlySpan<byte> packed, nuint bytes, out nuint unpackedBytes);

    [LibraryImport(NativeLibraries.Blosc)]
    private static partial int blosc_decompress_ctx(
        ReadOnlySpan<byte> packed,
        Span<byte> unpacked,
        nuint bytes,
        int threads
    );
}

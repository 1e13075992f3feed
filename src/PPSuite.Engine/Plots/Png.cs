using System.Buffers.Binary;
using System.IO.Compression;

namespace PPSuite.Engine.Plots;

/// <summary>The one kind of image that maps need. The chart library's encoder does not compress.</summary>
internal static class Png
{
    /// <summary>
    /// <paramref name="pixels"/> are on (row, column), as places in a palette of red, green and blue.
    /// </summary>
    public static byte[] Of(byte[] pixels, int width, byte[] palette)
    {
        const byte BitsInPixel = 8;
        const byte Indexed = 3;
        const byte NoFilter = 0;
        using var packed = new MemoryStream();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            foreach (byte[] row in pixels.Chunk(width))
            {
                deflater.Write([NoFilter, .. row]);
            }
        }

        return
        [
            0x89,
            .. "PNG\r\n\u001a\n"u8,
            .. Chunk("IHDR"u8, [.. Word(width), .. Word(pixels.Length / width), BitsInPixel, Indexed, 0, 0, 0]),
            .. Chunk("PLTE"u8, palette),
            .. Chunk("IDAT"u8, packed.ToArray()),
            .. Chunk("IEND"u8, []),
        ];
    }

    private static byte[] Word(long value)
    {
        var bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, (uint)value);
        return bytes;
    }

    private static byte[] Chunk(ReadOnlySpan<byte> type, byte[] data)
    {
        byte[] body = [.. type, .. data];
        var checksum = new ICSharpCode.SharpZipLib.Checksum.Crc32();
        checksum.Update(body);
        return [.. Word(data.Length), .. body, .. Word(checksum.Value)];
    }
}

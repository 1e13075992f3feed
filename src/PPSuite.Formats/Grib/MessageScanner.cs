using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;

namespace PPSuite.Formats;

internal readonly record struct Extent(long Offset, int Length);

/// <summary>Finds the GRIB or BUFR messages of a file, through bulletin headers and padding, and checks that each is whole.</summary>
internal sealed class MessageScanner(InputFile file, ReadOptions options) : IDisposable
{
    private readonly SafeFileHandle _handle = File.OpenHandle(file.Path);
    private readonly byte[] _magic = file.Format == FileFormat.Grib ? "GRIB"u8.ToArray() : "BUFR"u8.ToArray();

    public static int ThreeBytes(ReadOnlySpan<byte> bytes) => bytes[0] << 16 | bytes[1] << 8 | bytes[2];

    public IEnumerable<(Extent Message, int Edition)> Messages()
    {
        long size = RandomAccess.GetLength(_handle);
        bool afterDamage = false;
        for (long at = 0; (at = Next(at, afterDamage)) >= 0;)
        {
            byte[] head = Read(new(at, 16));
            long length = head.Length < 16 ? long.MaxValue : _magic[0] == 'B' ? ThreeBytes(head.AsSpan(4))
                : head[7] == 2 ? BinaryPrimitives.ReadInt64BigEndian(head.AsSpan(8)) : Grib1Length(at, ThreeBytes(head.AsSpan(4)));
            string? fault = length > size - at ? $"is cut short: the file ends {size - at:N0} bytes into it"
                : length > Limits.BytesInMessage ? $"has {length:N0} bytes, and the limit is {Limits.BytesInMessage:N0}"
                : length < 20 || !Read(new(at + length - 4, 4)).AsSpan().SequenceEqual("7777"u8) ? "is damaged: it does not end where its header says"
                : null;
            afterDamage = fault is not null;
            if (afterDamage)
            {
                options.Damaged($"{Place(at)} {fault}.");
                at += 4;
                continue;
            }

            yield return (new(at, (int)length), head[7]);
            at += length;
        }
    }

    public string Place(long offset) => $"{file.Name}: the message at byte {offset}";

    /// <summary>Shorter than asked for at the end of the file.</summary>
    public byte[] Read(Extent extent)
    {
        var bytes = new byte[extent.Length];
        int count = RandomAccess.Read(_handle, bytes, extent.Offset);
        return count == bytes.Length ? bytes : bytes[..count];
    }

    public void Dispose() => _handle.Dispose();

    private long Next(long from, bool afterDamage)
    {
        const int Overlap = 8;
        long orphanEnd = -1;
        for (int step = 256; ; from += step - Overlap, step = 65_536)
        {
            byte[] bytes = Read(new(from, step));
            int found = bytes.AsSpan().IndexOf(_magic);
            while (found >= 0 && found + 7 < bytes.Length && bytes[found + 7] is 0 or > 4)
            {
                found = bytes.AsSpan(found + 1).IndexOf(_magic) is var later and >= 0 ? found + 1 + later : -1;
            }

            // An end marker among binary data between messages is what is left of one that lost its start.
            ReadOnlySpan<byte> gap = found < 0 ? bytes : bytes.AsSpan(0, found);
            orphanEnd = !afterDamage && gap.IndexOf("7777"u8) is var end and >= 0 && gap.ContainsAnyInRange((byte)128, (byte)255) ? from + end + 4 : orphanEnd;
            if (bytes.Length < step || (found >= 0 && found + 7 < bytes.Length))
            {
                // At the very end it is common and harmless: the tail of a longer file that was overwritten.
                Action<string>? report = orphanEnd < 0 ? null : found < 0 ? options.Reporter.Warn : options.Damaged;
                report?.Invoke($"{file.Name}: the message that ends at byte {orphanEnd} has lost its start, and cannot be read.");
                return found < 0 ? -1 : from + found;
            }
        }
    }

    /// <summary>ECMWF codes a GRIB1 message over 8 MB in units of 120 bytes, with the remainder in the data section's length.</summary>
    private long Grib1Length(long start, int coded)
    {
        if (coded < 0x800000)
        {
            return coded;
        }

        int Length(long section) => Read(new(section, 3)) is { Length: 3 } bytes ? ThreeBytes(bytes) : 0;
        (byte flags, long at) = (Read(new(start + 15, 1))[0], start + 8 + Length(start + 8));
        at += (flags & 0x80) != 0 ? Length(at) : 0;
        at += (flags & 0x40) != 0 ? Length(at) : 0;
        return Length(at) < 120 ? (coded & 0x7fffff) * 120L - Length(at) + 4 : coded;
    }
}

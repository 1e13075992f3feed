using System.Buffers.Binary;
using System.Text;
using Microsoft.Win32.SafeHandles;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Messages;

internal readonly record struct Extent(long Offset, int Length);

/// <summary>
/// Finds the GRIB or BUFR messages of a file, through bulletin headers and padding, and checks that each is whole.
/// </summary>
internal sealed class MessageScanner(InputFile file, ReadOptions options) : IDisposable
{
    // The first bytes of a message hold its magic word, its length and its edition.
    private const int HeadBytes = 16;
    private const int LengthOffset = 4;
    private const int EditionOffset = 7;
    private const int ShortestMessage = 20;

    // The next message is nearly always at hand, so the first look is short.
    private const int FirstLook = 256;
    private const int LaterLooks = 65_536;

    private readonly SafeFileHandle _handle = File.OpenHandle(file.Path);
    private readonly byte[] _magic = file.Format == FileFormat.Grib ? "GRIB"u8.ToArray() : "BUFR"u8.ToArray();

    public static int ThreeBytes(ReadOnlySpan<byte> bytes) => bytes[0] << 16 | bytes[1] << 8 | bytes[2];

    private static ReadOnlySpan<byte> EndMarker => "7777"u8;

    public IEnumerable<(Extent Message, int Edition)> Messages()
    {
        long size = RandomAccess.GetLength(_handle);
        long at = Next(0, afterDamage: false);
        while (at >= 0)
        {
            byte[] head = Read(new(at, HeadBytes));
            long length = StatedLength(head, at);
            if (FaultOf(at, length, size) is { } fault)
            {
                options.Damaged($"{Place(at)} {fault}.");
                at = Next(at + _magic.Length, afterDamage: true);
            }
            else
            {
                yield return (new(at, (int)length), head[EditionOffset]);
                at = Next(at + length, afterDamage: false);
            }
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

    private long StatedLength(byte[] head, long start)
    {
        if (head.Length < HeadBytes)
        {
            return long.MaxValue;
        }

        int coded = ThreeBytes(head.AsSpan(LengthOffset));
        if (file.Format != FileFormat.Grib)
        {
            return coded;
        }

        return head[EditionOffset] == 2
            ? BinaryPrimitives.ReadInt64BigEndian(head.AsSpan(EditionOffset + 1))
            : Grib1Length(start, coded);
    }

    private string? FaultOf(long start, long length, long fileSize)
    {
        if (length > fileSize - start)
        {
            return $"is cut short: the file ends {fileSize - start:N0} bytes into it";
        }

        if (length > Limits.BytesInMessage)
        {
            return $"has {length:N0} bytes, and the limit is {Limits.BytesInMessage:N0}";
        }

        bool endsRight =
            length >= ShortestMessage
            && Read(new(start + length - EndMarker.Length, EndMarker.Length)).AsSpan().SequenceEqual(EndMarker);
        return endsRight ? null : "is damaged: it does not end where its header says";
    }

    /// <summary>The start of the next message, or -1.</summary>
    private long Next(long from, bool afterDamage)
    {
        long orphanEnd = -1;
        int look = FirstLook;
        while (true)
        {
            byte[] bytes = Read(new(from, look));
            int found = FirstStartIn(bytes);

            // An end marker among binary data between messages is what is left of one that lost its start.
            ReadOnlySpan<byte> gap = found < 0 ? bytes : bytes.AsSpan(0, found);
            int marker = gap.IndexOf(EndMarker);
            if (!afterDamage && marker >= 0 && !Ascii.IsValid(gap))
            {
                orphanEnd = from + marker + EndMarker.Length;
            }

            bool isEndOfFile = bytes.Length < look;
            if (isEndOfFile || (found >= 0 && found + EditionOffset < bytes.Length))
            {
                if (orphanEnd >= 0)
                {
                    ReportOrphan(orphanEnd, isAtEnd: found < 0);
                }

                return found < 0 ? -1 : from + found;
            }

            // Looks overlap, so that a start that one of them cuts is whole in the next.
            from += look - (EditionOffset + 1);
            look = LaterLooks;
        }
    }

    /// <summary>
    /// The first magic word that has a real edition number after it, or is too near the end to tell. Otherwise -1.
    /// </summary>
    private int FirstStartIn(ReadOnlySpan<byte> bytes)
    {
        int found = bytes.IndexOf(_magic);
        while (found >= 0 && found + EditionOffset < bytes.Length && bytes[found + EditionOffset] is 0 or > 4)
        {
            int later = bytes[(found + 1)..].IndexOf(_magic);
            found = later < 0 ? -1 : found + 1 + later;
        }

        return found;
    }

    private void ReportOrphan(long end, bool isAtEnd)
    {
        // At the very end it is common and harmless: the tail of a longer file that was overwritten.
        string message = $"{file.Name}: the message that ends at byte {end} has lost its start, and cannot be read.";
        if (isAtEnd)
        {
            options.Reporter.Warn(message);
        }
        else
        {
            options.Damaged(message);
        }
    }

    /// <summary>
    /// ECMWF codes a GRIB1 message over 8 MB in units of 120 bytes, with the remainder in the data section's length.
    /// </summary>
    private long Grib1Length(long start, int coded)
    {
        const int IsLarge = 0x800000;
        const int Unit = 120;
        const int HasGridSection = 0x80;
        const int HasBitmapSection = 0x40;
        if (coded < IsLarge)
        {
            return coded;
        }

        int LengthAt(long section) => Read(new(section, 3)) is { Length: 3 } bytes ? ThreeBytes(bytes) : 0;
        long product = start + 8;
        byte flags = Read(new(product + 7, 1))[0];
        long data = product + LengthAt(product);
        if ((flags & HasGridSection) != 0)
        {
            data += LengthAt(data);
        }

        if ((flags & HasBitmapSection) != 0)
        {
            data += LengthAt(data);
        }

        return LengthAt(data) < Unit ? (long)(coded - IsLarge) * Unit - LengthAt(data) + EndMarker.Length : coded;
    }
}

using System.Buffers.Binary;

namespace PPSuite.Formats;

/// <summary>GRIB2 messages as sections. ecCodes reads only the first field of a message in memory, so fields are taken apart here.</summary>
internal static class Grib2Sections
{
    public const int Grid = 3, Product = 4, Packing = 5, Bitmap = 6, Data = 7;
    /// <summary>Where the product section of templates 4.1 and 4.11 has it.</summary>
    public const int MemberNumber = 35;

    public const byte NoBitmap = 255;
    private const byte EarlierBitmap = 254;

    public static readonly byte[][] NoData = [[0, 0, 0, 6, Bitmap, NoBitmap], [0, 0, 0, 5, Data]];

    /// <summary>For each field, sections 0 to 7 as they stand when its data is reached. Section 2 may be empty.</summary>
    public static List<Extent[]> Fields(Extent message, Func<Extent, byte[]> read)
    {
        (List<Extent[]> fields, Extent[] current, Extent bitmap) = ([], new Extent[8], default);
        current[0] = message with { Length = 16 };
        for (long at = message.Offset + 16, end = message.Offset + message.Length - 4; at < end;)
        {
            byte[] head = read(new(at, 6));
            var section = new Extent(at, BinaryPrimitives.ReadInt32BigEndian(head));
            if (section.Length < (head[4] is Grid or Product or Packing ? 11 : 5) || at + section.Length > end || head[4] is 0 or > Data)
            {
                throw new InvalidDataException($"its section at byte {at} is not valid");
            }

            bitmap = head[4] == Bitmap && head[5] == 0 ? section : bitmap;
            current[head[4]] = head[4] == Bitmap && head[5] == EarlierBitmap ? bitmap : section;
            if (head[4] == Data)
            {
                fields.Add(current.Where((part, number) => part.Length == 0 && number != 2).Any() ? throw new InvalidDataException("it lacks a section") : [.. current]);
            }

            at += section.Length;
        }

        return fields.Count > 0 ? fields : throw new InvalidDataException("it has no data section");
    }

    /// <summary>The sections of a message's first field.</summary>
    public static byte[][] Split(byte[] message)
    {
        byte[] Read(Extent extent) => message.AsSpan((int)extent.Offset, extent.Length).ToArray();
        return [.. Fields(new(0, message.Length), Read)[0].Select(Read)];
    }

    public static byte[] Join(IEnumerable<byte[]> sections)
    {
        byte[] message = [.. sections.SelectMany(section => section), 0, 0, 0, 0];
        Close(message);
        return message;
    }

    /// <summary>Writes the total length and the end marker.</summary>
    public static void Close(Span<byte> message)
    {
        BinaryPrimitives.WriteInt64BigEndian(message[8..], message.Length);
        "7777"u8.CopyTo(message[^4..]);
    }
}

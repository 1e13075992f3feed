using System.Buffers.Binary;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Grib;

/// <summary>
/// GRIB2 messages as sections. ecCodes reads only the first field of a message in memory, so fields are taken apart
/// here.
/// </summary>
internal static class Grib2Sections
{
    public const int Grid = 3;
    public const int Product = 4;
    public const int Packing = 5;
    public const int Bitmap = 6;
    public const int Data = 7;

    /// <summary>Where the product section of templates 4.1 and 4.11 has it.</summary>
    public const int MemberNumber = 35;

    public const byte NoBitmap = 255;

    /// <summary>Every section after the first starts with its length and its number.</summary>
    public const int HeaderBytes = 5;
    public const int EndBytes = 4;

    private const int Local = 2;
    private const int IndicatorBytes = 16;
    private const int LeastTemplateBytes = 11;
    private const byte OwnBitmap = 0;
    private const byte EarlierBitmap = 254;

    public static readonly byte[][] NoData =
    [
        [0, 0, 0, 6, Bitmap, NoBitmap],
        [0, 0, 0, 5, Data],
    ];

    /// <summary>
    /// For each field, sections 0 to 7 as they stand when its data is reached. Section 2 may be empty.
    /// </summary>
    public static List<Extent[]> Fields(Extent message, Func<Extent, byte[]> read)
    {
        List<Extent[]> fields = [];
        var current = new Extent[Data + 1];
        current[0] = message with { Length = IndicatorBytes };
        Extent lastBitmap = default;
        long at = message.Offset + IndicatorBytes;
        long end = message.Offset + message.Length - EndBytes;
        while (at < end)
        {
            byte[] head = read(new(at, HeaderBytes + 1));
            var section = new Extent(at, BinaryPrimitives.ReadInt32BigEndian(head));
            byte number = head[HeaderBytes - 1];
            int shortest = number is Grid or Product or Packing ? LeastTemplateBytes : HeaderBytes;
            if (section.Length < shortest || at + section.Length > end || number is 0 or > Data)
            {
                throw new InvalidDataException($"its section at byte {at} is not valid");
            }

            if (number == Bitmap && head[HeaderBytes] == OwnBitmap)
            {
                lastBitmap = section;
            }

            current[number] = number == Bitmap && head[HeaderBytes] == EarlierBitmap ? lastBitmap : section;
            if (number == Data)
            {
                RequireAll(current);
                fields.Add([.. current]);
            }

            at += section.Length;
        }

        if (fields.Count == 0)
        {
            throw new InvalidDataException("it has no data section");
        }

        return fields;
    }

    /// <summary>The sections of a message's first field.</summary>
    public static byte[][] Split(byte[] message)
    {
        byte[] Read(Extent extent) => message.AsSpan((int)extent.Offset, extent.Length).ToArray();
        return [.. Fields(new(0, message.Length), Read)[0].Select(Read)];
    }

    /// <summary>One section of a message that holds its sections one after another.</summary>
    public static ReadOnlySpan<byte> Within(ReadOnlySpan<byte> message, Extent[] sections, int section) =>
        message.Slice(sections[..section].Sum(each => each.Length), sections[section].Length);

    /// <summary>The template's number in a grid, product or packing section.</summary>
    public static int TemplateOf(ReadOnlySpan<byte> section)
    {
        int at = section[HeaderBytes - 1] switch
        {
            Grid => 12,
            Product => 7,
            _ => 9,
        };
        return BinaryPrimitives.ReadUInt16BigEndian(section[at..]);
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

    private static void RequireAll(Extent[] sections)
    {
        if (sections.Where((section, number) => section.Length == 0 && number != Local).Any())
        {
            throw new InvalidDataException("it lacks a section");
        }
    }
}

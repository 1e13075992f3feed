using System.Buffers.Binary;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Grib;

/// <summary>
/// Checks a GRIB2 field's data against its own sizes. ecCodes trusts them, and would write past its buffers.
/// </summary>
internal static class PackedData
{
    /// <summary>Where section 5 has each number.</summary>
    private const int CountAt = 5;
    private const int BitsAt = 19;
    private const int GroupsAt = 31;
    private const int LeastWidthAt = 35;
    private const int WidthBitsAt = 36;
    private const int LeastLengthAt = 37;
    private const int LengthStepAt = 41;
    private const int LastLengthAt = 42;
    private const int LengthBitsAt = 46;
    private const int OrderAt = 47;
    private const int ExtraBytesAt = 48;

    private const int MostBits = 32;

    /// <paramref name="message"/> holds the sections one after another.
    public static void Check(Extent[] sections, ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> packing = Grib2Sections.Within(message, sections, Grib2Sections.Packing);
        ReadOnlySpan<byte> data = Grib2Sections.Within(message, sections, Grib2Sections.Data)[
            Grib2Sections.HeaderBytes..
        ];
        int template = Grib2Sections.TemplateOf(packing);
        if (template is not (2 or 3 or 40 or 41 or 42))
        {
            return;
        }

        Require(
            packing.Length
                > (
                    template switch
                    {
                        2 => LengthBitsAt,
                        3 => ExtraBytesAt,
                        _ => BitsAt,
                    }
                ),
            "its packing section is too short"
        );
        Require(packing[BitsAt] <= MostBits, $"its values have {packing[BitsAt]} bits");
        long count = Whole(packing, CountAt);
        if (template is 2 or 3)
        {
            CheckGroups(packing, data, count, hasDifferences: template == 3);
        }
        else if (template != 42 && packing[BitsAt] > 0 && count > 0)
        {
            double pixels = template == 40 ? PixelsOfJpeg(data) : PixelsOfPng(data);
            Require(pixels == count, $"its image has {pixels} points for {count} values");
        }
    }

    private static void CheckGroups(
        ReadOnlySpan<byte> packing,
        ReadOnlySpan<byte> data,
        long count,
        bool hasDifferences
    )
    {
        long groups = Whole(packing, GroupsAt);
        if (groups == 0 || (packing[BitsAt] == 0 && data.IsEmpty))
        {
            return;
        }

        int widthBits = packing[WidthBitsAt];
        int lengthBits = packing[LengthBitsAt];
        Require(
            groups <= count && widthBits <= MostBits && lengthBits <= MostBits,
            $"it has {groups} groups for {count} values"
        );
        Require(
            !hasDifferences || (packing[OrderAt] <= 2 && packing[ExtraBytesAt] <= sizeof(int)),
            "its order of differences is not valid"
        );

        // The first values and their least difference, and then the groups' references, widths and lengths, each from a
        // whole byte.
        long BitsOfList(int bits) => (groups * bits + 7) / 8 * 8;
        long references =
            hasDifferences && packing[OrderAt] > 0 ? 8L * (packing[OrderAt] + 1) * packing[ExtraBytesAt] : 0;
        long widths = references + BitsOfList(packing[BitsAt]);
        long lengths = widths + BitsOfList(widthBits);
        double end = lengths + BitsOfList(lengthBits);
        Require(end <= 8L * data.Length, "its data section is too short for its groups");

        long values = 0;
        for (long group = 0; group < groups; group++)
        {
            long width = packing[LeastWidthAt] + Bits(data, widths + group * widthBits, widthBits);
            long length =
                group == groups - 1
                    ? Whole(packing, LastLengthAt)
                    : Whole(packing, LeastLengthAt)
                        + packing[LengthStepAt] * Bits(data, lengths + group * lengthBits, lengthBits);
            Require(width <= MostBits && length <= count, "a group of its values is too wide or too long");
            values += length;
            end += width * length;
        }

        Require(values == count, $"its groups hold {values} values where {count} are stated");
        Require(end <= 8L * data.Length, "its data section is too short for its values");
    }

    /// <summary>
    /// From the marker SIZ, which has the image's far corner and then its near one. It may follow the boxes of a JP2
    /// file.
    /// </summary>
    private static double PixelsOfJpeg(ReadOnlySpan<byte> data)
    {
        const int SizeAt = 8;
        int start = data.IndexOf<byte>([0xff, 0x4f, 0xff, 0x51]);
        Require(start >= 0 && data.Length >= start + SizeAt + 4 * sizeof(int), "it holds no JPEG 2000 image");
        ReadOnlySpan<byte> size = data[(start + SizeAt)..];
        return (double)(Whole(size, 0) - Whole(size, 8)) * (Whole(size, 4) - Whole(size, 12));
    }

    private static double PixelsOfPng(ReadOnlySpan<byte> data)
    {
        const int WidthAt = 16;
        Require(data.Length > WidthAt + 2 * sizeof(int) && data[1..].StartsWith("PNG"u8), "it holds no PNG image");
        return (double)Whole(data, WidthAt) * Whole(data, WidthAt + sizeof(int));
    }

    private static long Whole(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32BigEndian(bytes[at..]);

    private static long Bits(ReadOnlySpan<byte> data, long first, int count)
    {
        long end = (first + count + 7) / 8;
        long word = 0;
        for (long at = first / 8; at < end; at++)
        {
            word = word << 8 | data[(int)at];
        }

        return word >> (int)(8 * end - first - count) & ((1L << count) - 1);
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw new InvalidDataException(fault);
        }
    }
}

using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace PPSuite.Formats;

/// <summary>
/// A value is <c>Reference</c> plus a whole number of <c>Step</c>s. GRIB2's simple packing with no bitmap is unpacked here,
/// because a few points can then be read without decoding the field; ecCodes decodes all else.
/// </summary>
internal readonly record struct Packing(double Reference, double Step, int Bits, bool IsSimple)
{
    public static Packing Of(CodesHandle message, GribMessage stored, int points, MessageScanner scanner)
    {
        double tens = Math.Pow(10, -(message.Long("decimalScaleFactor") ?? 0));
        int bits = (int)(message.Long("bitsPerValue") ?? 0);
        var packing = new Packing((message.OptionalNumber("referenceValue") ?? 0) * tens,
            bits > 0 && message.Long("binaryScaleFactor") is { } twos ? Math.ScaleB(tens, (int)twos) : 0, bits, IsSimple: false);
        if (!stored.IsSecond)
        {
            return packing;
        }

        (long coded, Extent bitmap) = (message["numberOfValues"], stored.Sections[Grib2Sections.Bitmap]);
        bool hasBitmap = scanner.Read(bitmap with { Length = 6 })[5] != Grib2Sections.NoBitmap, isSimple = message["dataRepresentationTemplateNumber"] == 0;
        if (hasBitmap ? coded > points || 8L * (bitmap.Length - 6) < points : coded != points && message.String("gridType") != "sh")
        {
            throw new InvalidDataException($"it has {coded} values for {points} points");
        }

        return isSimple && coded * bits > 8L * (stored.Sections[Grib2Sections.Data].Length - 5)
            ? throw new InvalidDataException("its data section is too short for its values")
            : packing with { IsSimple = isSimple && !hasBitmap && bits is > 0 and <= 32 };
    }

    /// <summary><paramref name="data"/> must have eight bytes to spare at its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(ReadOnlySpan<byte> data, int[]? points, Span<float> into)
    {
        (double reference, double step, int bits) = (Reference, Step, Bits);
        for (int i = 0; i < into.Length; i++)
        {
            long bit = (long)(points is null ? i : points[i]) * bits;
            into[i] = (float)(reference + step * (long)(BinaryPrimitives.ReadUInt64BigEndian(data[(int)(bit >> 3)..]) << (int)(bit & 7) >> (64 - bits)));
        }
    }
}

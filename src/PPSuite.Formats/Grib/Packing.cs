using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Grib;

/// <summary>
/// A value is <c>Reference</c> plus a whole number of <c>Step</c>s. GRIB2's simple packing with no bitmap is unpacked
/// here, because a few points can then be read without decoding the field; ecCodes decodes all else.
/// </summary>
internal readonly record struct Packing(double Reference, double Step, int Bits, bool IsSimple)
{
    // Where section 5 of the usual templates has each number.
    private const int CountAt = 5;
    private const int ReferenceAt = 11;
    private const int BinaryScaleAt = 15;
    private const int DecimalScaleAt = 17;
    private const int BitsAt = 19;
    private const int SimpleTemplate = 0;
    private const int MostSimpleBits = 32;

    // GRIB's signed numbers are a sign and a size.
    private const int SignBit = 0x8000;

    // One step is kept in hand for rounding.
    private const double StepsIn16Bits = 65534;

    public static Packing Of(CodesHandle message, GribMessage stored, int points, MessageScanner scanner)
    {
        double tens = Math.Pow(10, -(message.Long("decimalScaleFactor") ?? 0));
        int bits = (int)(message.Long("bitsPerValue") ?? 0);
        double reference = (message.OptionalNumber("referenceValue") ?? 0) * tens;
        double step = bits > 0 && message.Long("binaryScaleFactor") is { } twos ? Math.ScaleB(tens, (int)twos) : 0;
        var packing = new Packing(reference, step, bits, IsSimple: false);
        if (!stored.IsSecond)
        {
            return packing;
        }

        bool isSimple = message["dataRepresentationTemplateNumber"] == SimpleTemplate;
        return packing.Checked(
            message["numberOfValues"],
            isSimple,
            isSpectral: message.String("gridType") == "sh",
            stored,
            points,
            scanner
        );
    }

    /// <summary>
    /// True for section 5 of the templates that start with the reference value, the two scales and the width.
    /// </summary>
    public static bool IsUsual(byte[] section) =>
        section.Length > BitsAt + 1 && Grib2Sections.TemplateOf(section) is 0 or 2 or 3 or 40 or 41 or 42;

    /// <summary>The same from the bytes of a usual section 5.</summary>
    public static Packing Of(byte[] section, GribMessage stored, int points, MessageScanner scanner)
    {
        int bits = section[BitsAt];
        double tens = Math.Pow(10, -SignedAt(section, DecimalScaleAt));
        double reference = BinaryPrimitives.ReadSingleBigEndian(section.AsSpan(ReferenceAt)) * tens;
        double step = bits > 0 ? Math.ScaleB(tens, SignedAt(section, BinaryScaleAt)) : 0;
        uint count = BinaryPrimitives.ReadUInt32BigEndian(section.AsSpan(CountAt));
        bool isSimple = Grib2Sections.TemplateOf(section) == SimpleTemplate;
        return new Packing(reference, step, bits, IsSimple: false).Checked(
            count,
            isSimple,
            isSpectral: false,
            stored,
            points,
            scanner
        );
    }

    private static int SignedAt(byte[] section, int at)
    {
        int coded = BinaryPrimitives.ReadUInt16BigEndian(section.AsSpan(at));
        return coded < SignBit ? coded : SignBit - coded;
    }

    private Packing Checked(
        long coded,
        bool isSimple,
        bool isSpectral,
        GribMessage stored,
        int points,
        MessageScanner scanner
    )
    {
        Extent bitmap = stored.Sections[Grib2Sections.Bitmap];
        const int BitmapHeader = Grib2Sections.HeaderBytes + 1;
        bool hasBitmap =
            scanner.Read(bitmap with { Length = BitmapHeader })[BitmapHeader - 1] != Grib2Sections.NoBitmap;
        bool fits = hasBitmap
            ? coded <= points && 8L * (bitmap.Length - BitmapHeader) >= points
            : coded == points || isSpectral;
        if (!fits)
        {
            throw new InvalidDataException($"it has {coded} values for {points} points");
        }

        long bitsStored = 8L * (stored.Sections[Grib2Sections.Data].Length - Grib2Sections.HeaderBytes);
        if (isSimple && coded * Bits > bitsStored)
        {
            throw new InvalidDataException("its data section is too short for its values");
        }

        return this with
        {
            IsSimple = isSimple && !hasBitmap && Bits is > 0 and <= MostSimpleBits,
        };
    }

    /// <summary>
    /// Packs values into 16 bits each, and fills in section 5. It declines a field that has gaps or is constant, which
    /// is ecCodes' to encode.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryPack(ReadOnlySpan<float> values, Span<byte> section, Span<byte> data)
    {
        int whole = values.Length / Vector<ushort>.Count * Vector<ushort>.Count;
        (float least, float range) = RangeOf(values, whole);
        if (range is not (> 1e-20f and < 1e30f))
        {
            return false;
        }

        int twos = (int)Math.Ceiling(Math.Log2(range / StepsIn16Bits));
        float scale = MathF.ScaleB(1, -twos);
        ReadOnlySpan<Vector<float>> from = MemoryMarshal.Cast<float, Vector<float>>(values);
        Span<Vector<ushort>> into = MemoryMarshal.Cast<byte, Vector<ushort>>(data[..(2 * whole)]);
        Vector<float> leasts = new(least);
        Vector<float> half = new(0.5f);
        for (int i = 0; i < into.Length; i++)
        {
            Vector<int> first = Vector.ConvertToInt32Native((from[2 * i] - leasts) * scale + half);
            Vector<int> second = Vector.ConvertToInt32Native((from[2 * i + 1] - leasts) * scale + half);
            Vector<ushort> steps = Vector.AsVectorUInt16(Vector.Narrow(first, second));
            into[i] = steps << 8 | steps >>> 8;
        }

        for (int i = whole; i < values.Length; i++)
        {
            BinaryPrimitives.WriteUInt16BigEndian(data[(2 * i)..], (ushort)((values[i] - least) * scale + 0.5f));
        }

        BinaryPrimitives.WriteSingleBigEndian(section[ReferenceAt..], least);
        BinaryPrimitives.WriteUInt16BigEndian(section[BinaryScaleAt..], (ushort)(twos < 0 ? SignBit - twos : twos));
        BinaryPrimitives.WriteUInt16BigEndian(section[DecimalScaleAt..], 0);
        section[BitsAt] = 16;
        return true;
    }

    /// <summary>
    /// The range is NaN where there is a gap. The first <paramref name="whole"/> values make whole vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Least, float Range) RangeOf(ReadOnlySpan<float> values, int whole)
    {
        Vector<float> lows = new(values[0]);
        Vector<float> highs = lows;
        Vector<float> gaps = Vector<float>.Zero;
        foreach (Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(values[..whole]))
        {
            lows = Vector.MinNative(lows, some);
            highs = Vector.MaxNative(highs, some);
            gaps |= ~Vector.IsFinite(some);
        }

        float[] ends = [.. values[whole..], .. MemoryMarshal.Cast<Vector<float>, float>([lows, highs])];
        float least = TensorPrimitives.Min<float>(ends);
        return (least, Vector.AnyWhereAllBitsSet(gaps) ? float.NaN : TensorPrimitives.Max<float>(ends) - least);
    }

    /// <summary><paramref name="data"/> must have eight bytes to spare at its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(ReadOnlySpan<byte> data, int[]? points, Span<float> into)
    {
        double reference = Reference;
        double step = Step;
        int bits = Bits;
        int done = 0;

        // With no decimal scaling, single precision gives the very same values.
        bool isExactInSingle = (float)reference == reference && double.IsPow2(step) && step is > 1e-30 and < 1e30;
        if (points is null && bits == 16 && isExactInSingle)
        {
            Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(into);
            foreach (Vector<ushort> swapped in MemoryMarshal.Cast<byte, Vector<ushort>>(data[..(2 * into.Length)]))
            {
                Vector.Widen(swapped << 8 | swapped >>> 8, out Vector<uint> first, out Vector<uint> second);
                target[done / Vector<float>.Count] =
                    Vector.ConvertToSingle(Vector.AsVectorInt32(first)) * (float)step
                    + new Vector<float>((float)reference);
                target[done / Vector<float>.Count + 1] =
                    Vector.ConvertToSingle(Vector.AsVectorInt32(second)) * (float)step
                    + new Vector<float>((float)reference);
                done += Vector<ushort>.Count;
            }
        }

        for (int i = done; i < into.Length; i++)
        {
            long bit = (long)(points is null ? i : points[i]) * bits;
            ulong word = BinaryPrimitives.ReadUInt64BigEndian(data[(int)(bit >> 3)..]);
            long steps = (long)(word << (int)(bit & 7) >> (64 - bits));
            into[i] = (float)(reference + step * steps);
        }
    }
}

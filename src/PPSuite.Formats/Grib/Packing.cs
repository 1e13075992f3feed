using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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
        return stored.IsSecond ? packing.Checked(message["numberOfValues"], message["dataRepresentationTemplateNumber"] == 0, message.String("gridType") == "sh", stored, points, scanner) : packing;
    }

    /// <summary>True for section 5 of the templates that start with the reference value, the two scales and the width.</summary>
    public static bool IsUsual(byte[] section) => section is [_, _, _, _, _, _, _, _, _, 0, 0 or 2 or 3 or 40 or 41 or 42, ..] and { Length: > 20 };

    /// <summary>The same from the bytes of a usual section 5.</summary>
    public static Packing Of(byte[] section, GribMessage stored, int points, MessageScanner scanner)
    {
        int Signed(int at) => (section[at] < 128 ? 1 : -1) * ((section[at] & 127) << 8 | section[at + 1]);
        double tens = Math.Pow(10, -Signed(17));
        return new Packing(BinaryPrimitives.ReadSingleBigEndian(section.AsSpan(11)) * tens, section[19] > 0 ? Math.ScaleB(tens, Signed(15)) : 0, section[19], IsSimple: false)
        .Checked(BinaryPrimitives.ReadUInt32BigEndian(section.AsSpan(5)), section[10] == 0, isSpectral: false, stored, points, scanner);
    }

    private Packing Checked(long coded, bool isSimple, bool isSpectral, GribMessage stored, int points, MessageScanner scanner)
    {
        Extent bitmap = stored.Sections[Grib2Sections.Bitmap];
        bool hasBitmap = scanner.Read(bitmap with { Length = 6 })[5] != Grib2Sections.NoBitmap;
        if (hasBitmap ? coded > points || 8L * (bitmap.Length - 6) < points : coded != points && !isSpectral)
        {
            throw new InvalidDataException($"it has {coded} values for {points} points");
        }

        return isSimple && coded * Bits > 8L * (stored.Sections[Grib2Sections.Data].Length - 5)
            ? throw new InvalidDataException("its data section is too short for its values")
            : this with { IsSimple = isSimple && !hasBitmap && Bits is > 0 and <= 32 };
    }

    /// <summary>Packs values into 16 bits each, and fills in section 5. It declines a field that has gaps or is constant, which is ecCodes' to encode.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryPack(ReadOnlySpan<float> values, Span<byte> section, Span<byte> data)
    {
        (Vector<float> lows, Vector<float> highs, Vector<float> gaps, int whole) = (new(values[0]), new(values[0]), Vector<float>.Zero, values.Length / Vector<ushort>.Count * Vector<ushort>.Count);
        foreach (Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(values[..whole]))
        {
            (lows, highs, gaps) = (Vector.MinNative(lows, some), Vector.MaxNative(highs, some), gaps | ~Vector.IsFinite(some));
        }

        float[] ends = [.. values[whole..], .. MemoryMarshal.Cast<Vector<float>, float>([lows, highs])];
        (float least, float range) = (TensorPrimitives.Min<float>(ends), TensorPrimitives.Max<float>(ends) - TensorPrimitives.Min<float>(ends));
        if (Vector.AnyWhereAllBitsSet(gaps) || range is not (> 1e-20f and < 1e30f))
        {
            return false;
        }

        int twos = (int)Math.Ceiling(Math.Log2(range / 65534.0));
        float scale = MathF.ScaleB(1, -twos);
        ReadOnlySpan<Vector<float>> from = MemoryMarshal.Cast<float, Vector<float>>(values);
        Span<Vector<ushort>> into = MemoryMarshal.Cast<byte, Vector<ushort>>(data[..(2 * whole)]);
        for (int i = 0; i < into.Length; i++)
        {
            Vector<int> first = Vector.ConvertToInt32Native((from[2 * i] - new Vector<float>(least)) * scale + new Vector<float>(0.5f)), second = Vector.ConvertToInt32Native((from[2 * i + 1] - new Vector<float>(least)) * scale + new Vector<float>(0.5f));
            Vector<ushort> steps = Vector.AsVectorUInt16(Vector.Narrow(first, second));
            into[i] = steps << 8 | steps >>> 8;
        }

        for (int i = whole; i < values.Length; i++)
        {
            BinaryPrimitives.WriteUInt16BigEndian(data[(2 * i)..], (ushort)((values[i] - least) * scale + 0.5f));
        }

        BinaryPrimitives.WriteSingleBigEndian(section[11..], least);
        BinaryPrimitives.WriteUInt16BigEndian(section[15..], (ushort)(twos < 0 ? 0x8000 - twos : twos));
        (section[17], section[18], section[19]) = (0, 0, 16);
        return true;
    }

    /// <summary><paramref name="data"/> must have eight bytes to spare at its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(ReadOnlySpan<byte> data, int[]? points, Span<float> into)
    {
        (double reference, double step, int bits, int done) = (Reference, Step, Bits, 0);

        // With no decimal scaling, single precision gives the very same values.
        if (points is null && bits == 16 && (float)reference == reference && double.IsPow2(step) && step is > 1e-30 and < 1e30)
        {
            Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(into);
            foreach (Vector<ushort> swapped in MemoryMarshal.Cast<byte, Vector<ushort>>(data[..(2 * into.Length)]))
            {
                Vector.Widen(swapped << 8 | swapped >>> 8, out Vector<uint> first, out Vector<uint> second);
                target[done / Vector<float>.Count] = Vector.ConvertToSingle(Vector.AsVectorInt32(first)) * (float)step + new Vector<float>((float)reference);
                target[done / Vector<float>.Count + 1] = Vector.ConvertToSingle(Vector.AsVectorInt32(second)) * (float)step + new Vector<float>((float)reference);
                done += Vector<ushort>.Count;
            }
        }

        for (int i = done; i < into.Length; i++)
        {
            long bit = (long)(points is null ? i : points[i]) * bits;
            into[i] = (float)(reference + step * (long)(BinaryPrimitives.ReadUInt64BigEndian(data[(int)(bit >> 3)..]) << (int)(bit & 7) >> (64 - bits)));
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// What a ReLU gave, in 16 bits: five of exponent, eleven of mantissa and no sign. .NET converts its own half in
/// software, which is several times slower. Lengths are whole multiples of two vectors.
/// </summary>
internal static class Halves
{
    private const int DroppedBits = 12;
    private const uint Rounding = 1 << (DroppedBits - 1);

    // Zero comes back as this, 2⁻¹⁵.
    private const float Least = 1f / 32768;
    private const float Most = 131_000;

    private static Vector<uint> BitsOfLeast => new(BitConverter.SingleToUInt32Bits(Least));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(ReadOnlySpan<float> values, Span<ushort> into)
    {
        for (int at = 0; at < values.Length; at += Vector<ushort>.Count)
        {
            Vector
                .Narrow(Packed(new(values[at..])), Packed(new(values[(at + Vector<float>.Count)..])))
                .CopyTo(into[at..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(ReadOnlySpan<ushort> packed, Span<float> into)
    {
        for (int at = 0; at < packed.Length; at += Vector<ushort>.Count)
        {
            Vector.Widen(new Vector<ushort>(packed[at..]), out Vector<uint> first, out Vector<uint> second);
            Unpacked(first).CopyTo(into[at..]);
            Unpacked(second).CopyTo(into[(at + Vector<float>.Count)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Packed(Vector<float> values) =>
        (
            Vector.AsVectorUInt32(Vector.ClampNative(values, new(Least), new(Most)))
            - BitsOfLeast
            + new Vector<uint>(Rounding)
        ) >> DroppedBits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Unpacked(Vector<uint> packed) =>
        Vector.AsVectorSingle((packed << DroppedBits) + BitsOfLeast);
}

using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Grib;

/// <summary>
/// Unpacks GRIB2's template 5.42 with libaec, as ecCodes does. Only the wanted points are then turned into numbers,
/// which saves a quarter of the time.
/// </summary>
internal static unsafe class Ccsds
{
    private const int Template = 42;

    // Where section 5 has each number.
    private const int FlagsAt = 21;
    private const int BlockSizeAt = 22;
    private const int IntervalAt = 23;

    // libaec's flags.
    private const uint Signed = 1;
    private const uint ThreeBytes = 2;
    private const uint BigEndian = 4;

    private const int LongestInterval = 4096;

    /// <summary>Null where the system has no libaec of its own.</summary>
    private static readonly delegate* unmanaged<AecStream*, int> Decode = NativeLibrary.TryLoad(
        "libaec.so.0",
        out nint library
    )
        ? (delegate* unmanaged<AecStream*, int>)NativeLibrary.GetExport(library, "aec_buffer_decode")
        : null;

    /// <summary>
    /// False for any other packing and for all that is unusual, which is ecCodes' to decode or refuse.
    /// </summary>
    /// <param name="sections">Those of the field.</param>
    /// <param name="message">The sections one after another.</param>
    /// <param name="packing">The field's.</param>
    /// <param name="count">How many points it has.</param>
    /// <param name="places">The stored values that are wanted, or null for all.</param>
    /// <param name="into">It gets them.</param>
    public static bool TryUnpack(
        Extent[] sections,
        ReadOnlySpan<byte> message,
        Packing packing,
        int count,
        int[]? places,
        Span<float> into
    )
    {
        ReadOnlySpan<byte> settings = Grib2Sections.Within(message, sections, Grib2Sections.Packing);
        bool hasBitmap =
            Grib2Sections.Within(message, sections, Grib2Sections.Bitmap)[Grib2Sections.HeaderBytes]
            != Grib2Sections.NoBitmap;
        if (Decode is null || hasBitmap || packing.Bits == 0 || !AreUsual(settings))
        {
            return false;
        }

        int bytesOfValue = (int)BitOperations.RoundUpToPowerOf2((uint)(packing.Bits + 7) / 8);
        byte[] steps = ArrayPool<byte>.Shared.Rent(checked(count * bytesOfValue + sizeof(ulong)));
        ReadOnlySpan<byte> data = Grib2Sections.Within(message, sections, Grib2Sections.Data)[
            Grib2Sections.HeaderBytes..
        ];
        bool isWhole = TryExpand(data, settings, packing.Bits, steps.AsSpan(0, count * bytesOfValue));
        if (isWhole)
        {
            (packing with { Bits = 8 * bytesOfValue }).Unpack(steps, places, into);
        }

        ArrayPool<byte>.Shared.Return(steps);
        return isWhole;
    }

    private static bool AreUsual(ReadOnlySpan<byte> settings) =>
        Grib2Sections.TemplateOf(settings) == Template
        && settings.Length >= IntervalAt + sizeof(ushort)
        && (settings[FlagsAt] & (Signed | BigEndian)) == BigEndian
        && settings[BlockSizeAt] is 8 or 16 or 32 or 64
        && BinaryPrimitives.ReadUInt16BigEndian(settings[IntervalAt..]) is > 0 and <= LongestInterval;

    private static bool TryExpand(ReadOnlySpan<byte> data, ReadOnlySpan<byte> settings, int bits, Span<byte> steps)
    {
        fixed (byte* input = data)
        fixed (byte* output = steps)
        {
            var stream = new AecStream
            {
                NextIn = input,
                AvailableIn = (nuint)data.Length,
                NextOut = output,
                AvailableOut = (nuint)steps.Length,
                BitsPerSample = (uint)bits,
                BlockSize = settings[BlockSizeAt],
                Interval = BinaryPrimitives.ReadUInt16BigEndian(settings[IntervalAt..]),
                Flags = settings[FlagsAt] & ~ThreeBytes,
            };
            return Decode(&stream) == 0 && stream.AvailableOut == 0;
        }
    }

    /// <summary>libaec's <c>aec_stream</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct AecStream
    {
        public byte* NextIn;
        public nuint AvailableIn;
        public nuint TotalIn;
        public byte* NextOut;
        public nuint AvailableOut;
        public nuint TotalOut;
        public uint BitsPerSample;
        public uint BlockSize;
        public uint Interval;
        public uint Flags;
        public nint State;
    }
}

using System.Buffers;
using System.Globalization;
using Microsoft.Win32.SafeHandles;

namespace PPSuite.Formats;

/// <summary>Where a field is stored: the eight sections of a GRIB2 field, or one whole GRIB1 message.</summary>
internal sealed record GribMessage(InputFile File, Extent[] Sections)
{
    public bool IsSecond => Sections.Length > 1;

    public int Length => Sections.Sum(section => section.Length) + (IsSecond ? 4 : 0);

    public byte[] Read()
    {
        var bytes = new byte[Length];
        Read(bytes);
        return bytes;
    }

    /// <summary>Writes a message that holds this field alone.</summary>
    public void Read(Span<byte> into)
    {
        Read(Sections, into);
        if (IsSecond)
        {
            Grib2Sections.Close(into[..Length]);
        }
    }

    public void Read(ReadOnlySpan<Extent> extents, Span<byte> into)
    {
        using SafeFileHandle handle = System.IO.File.OpenHandle(File.Path);
        foreach (Extent extent in extents)
        {
            if (RandomAccess.Read(handle, into[..extent.Length], extent.Offset) != extent.Length)
            {
                throw new InvalidDataException("the file became shorter while it was read");
            }

            into = into[extent.Length..];
        }
    }
}

internal sealed class GribField(FieldType type, FieldTime time, Geometry geometry, double label, GribMessage stored, ScanOrder order, Packing packing, ReadOptions options)
    : Field(type, time, geometry, [label])
{
    // ecCodes' usual 9999 is also a real height.
    private const double Sentinel = 1e38;

    public override string Source => $"{stored.File.Name} (byte {stored.Sections[0].Offset})";

    public override double Precision => packing.Step;

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        byte[] bytes = ArrayPool<byte>.Shared.Rent(stored.Length + sizeof(ulong));
        try
        {
            if (packing.IsSimple && (points is not null || order.IsPlain))
            {
                stored.Read([stored.Sections[Grib2Sections.Data]], bytes);
                packing.Unpack(bytes.AsSpan(5), points is null || order.IsPlain ? points : [.. points.Select(order.Stored)], into);
                return;
            }

            stored.Read(bytes);
            Decode(bytes.AsMemory(0, stored.Length), points, into);
        }
        catch (InvalidDataException error)
        {
            options.Damaged($"{stored.File.Name}: the message at byte {stored.Sections[0].Offset} cannot be decoded: {error.Message}.");
            into.Fill(float.NaN);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(bytes);
        }
    }

    public override bool HasKeys(IReadOnlyList<(string Key, string Value)> keys)
    {
        using CodesHandle message = CodesHandle.Of(stored.Read());
        return keys.All(pair => message.String(pair.Key) == pair.Value
            || (double.TryParse(pair.Value, CultureInfo.InvariantCulture, out double number) && (message.OptionalNumber(pair.Key) ?? message.Long(pair.Key)) == number));
    }

    private void Decode(ReadOnlyMemory<byte> bytes, int[]? points, Span<float> into)
    {
        using CodesHandle message = CodesHandle.Of(bytes);
        double[] values = ArrayPool<double>.Shared.Rent(Geometry.Count);
        message.Set("missingValue", Sentinel);
        message.Read("values", values.AsSpan(0, Geometry.Count));
        bool isPlain = order.IsPlain;
        for (int i = 0; i < into.Length; i++)
        {
            int point = points is null ? i : points[i];
            double value = values[isPlain ? point : order.Stored(point)];
            into[i] = value == Sentinel ? float.NaN : (float)value;
        }

        ArrayPool<double>.Shared.Return(values);
    }
}

using System.Buffers;
using System.Globalization;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Grib;

internal sealed class GribField(
    FieldType type,
    FieldTime time,
    Geometry geometry,
    double label,
    GribMessage stored,
    ScanOrder order,
    Packing packing,
    ReadOptions options
) : Field(type, time, geometry, [label])
{
    // ecCodes' usual 9999 is also a real height.
    private const double Sentinel = 1e38;

    public override string Source => $"{stored.File.Name} (byte {stored.Sections[0].Offset})";

    public override double Precision => packing.Step;
    public override int Perturbation => Sign;

    public int Sign { get; init; }

    private string Place => $"{stored.File.Name}: the message at byte {stored.Sections[0].Offset}";

    public override void Read(int layer, int[]? points, Span<float> into)
    {
        byte[] bytes = ArrayPool<byte>.Shared.Rent(stored.Length + sizeof(ulong));
        try
        {
            bool knowsPlaces = points is not null || order.IsPlain;
            int[]? places = points is null || order.IsPlain ? points : [.. points.Select(order.Stored)];
            if (packing.IsSimple && knowsPlaces)
            {
                stored.Read([stored.Sections[Grib2Sections.Data]], bytes);
                packing.Unpack(bytes.AsSpan(Grib2Sections.HeaderBytes), places, into);
                return;
            }

            stored.Read(bytes);
            if (stored.IsSecond)
            {
                PackedData.Check(stored.Sections, bytes);
                if (knowsPlaces && Ccsds.TryUnpack(stored.Sections, bytes, packing, Geometry.Count, places, into))
                {
                    return;
                }
            }

            EcCodes.Place = Place;
            Decode(bytes.AsMemory(0, stored.Length), points, into);
        }
        catch (InvalidDataException error)
        {
            options.Damaged($"{Place} cannot be decoded: " + $"{error.Message}.");
            into.Fill(float.NaN);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(bytes);
        }
    }

    public override bool HasKeys(IReadOnlyList<(string Key, string Value)> keys)
    {
        EcCodes.Place = Place;
        using CodesHandle message = CodesHandle.Of(stored.Read());
        return keys.All(pair => HasValue(message, pair.Key, pair.Value));
    }

    private static bool HasValue(CodesHandle message, string key, string value)
    {
        if (message.String(key) == value)
        {
            return true;
        }

        return double.TryParse(value, CultureInfo.InvariantCulture, out double number)
            && (message.OptionalNumber(key) ?? message.Long(key)) == number;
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

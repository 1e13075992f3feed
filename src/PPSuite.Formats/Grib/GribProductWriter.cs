using System.Buffers;
using System.Buffers.Binary;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Grib;

/// <summary>GRIB2 on the input's grid, with simple packing of 16 bits.</summary>
internal sealed class GribProductWriter : IProductWriter
{
    private const double Sentinel = 1e38;
    private const int LargestLabel = 254;
    private const int Bits = 16;

    /// <summary>Where backgroundProcess lies within the product's section.</summary>
    private const int MarksOctet = 12;

    private readonly (ProductLayout Layout, GribHeaders Headers)[] _variables;
    private readonly int _points;
    private readonly ScanOrder _order;
    private readonly FileStream _stream;
    private readonly List<(long Position, byte Marks)> _marksWritten = [];
    private Task _writing = Task.CompletedTask;

    public GribProductWriter(string path, ProductLayout[] layouts)
    {
        _points = layouts[0].Geometry.Count;
        _order = layouts[0].Geometry.Grib?.Order ?? ScanOrder.AsStored;
        _variables = [.. layouts.Select(layout => (layout, new GribHeaders(layout)))];
        _stream = File.Create(path);
    }

    /// <summary>Refuses what GRIB2 has no form for.</summary>
    public static void Check(ProductLayout layout)
    {
        // A grid that did not come from GRIB may have no form there, and stations have none.
        if (layout.Geometry.Grib is null)
        {
            GribGridSection.From(layout.Geometry);
        }

        if (layout.Parts.Any(part => part.Role == Role.Observed))
        {
            throw new InputException("Observations beside forecasts have no GRIB2 form. Write .nc, .csv or .parquet.");
        }

        if (layout.Parts is [{ Role: Role.Event }])
        {
            throw new InputException(
                $"The event {layout.Name} has no GRIB2 form, which only compares one variable that has codes with one "
                    + "number. Write it to .nc, .tif or .csv."
            );
        }

        if (layout.Parts is [{ Role: Role.Level }])
        {
            throw new InputException("WMO has no code for a warning's level. Write it to .geojson, .nc or .tif.");
        }

        // WMO has no code for it, and with a centre's own, readers show it under the variable's name and units.
        if (layout.Parts.Any(part => part.Role == Role.Other))
        {
            throw new InputException(
                "The Extreme Forecast Index has no GRIB2 form. Write it to .nc, .csv or .parquet."
            );
        }

        if (!GribHeaders.HasCodes(layout.Type))
        {
            throw new InputException(
                $"{layout.Name} has no GRIB2 codes. Write .nc or .csv, or give it codes under `variables` in "
                    + "suite.yaml."
            );
        }

        IEnumerable<double> labels = layout
            .Parts.Where(part => part.Role is Role.Percentile or Role.Member)
            .SelectMany(part => part.Labels);
        if (labels.Any(label => label % 1 != 0 || label is < 0 or > LargestLabel))
        {
            throw new InputException(
                $"GRIB2 holds only whole percentiles, and members numbered up to {LargestLabel}. Change them, or "
                    + "write .nc."
            );
        }
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        int next = 0;
        foreach ((ProductLayout layout, GribHeaders headers) in _variables)
        {
            foreach (ProductPart part in layout.Parts)
            {
                float[] values = parts[next++];
                if (values.Length > 0)
                {
                    byte[] template = headers.Template(
                        part,
                        layout.Cycles[cycle],
                        layout.Leads[lead],
                        layout.WindowAt(cycle, lead)
                    );
                    Write(headers, template, part, values);
                }
            }
        }
    }

    /// <summary>Some marks show only in the values, so they are put into the messages afterwards.</summary>
    public void Annotate(Marks marks, IEnumerable<(string Name, string Value)> attributes)
    {
        _writing.GetAwaiter().GetResult();
        if (marks == 0)
        {
            return;
        }

        foreach ((long position, byte own) in _marksWritten)
        {
            _stream.Position = position;
            _stream.WriteByte((byte)(own | (byte)marks));
        }
    }

    public void Finish()
    {
        _writing.GetAwaiter().GetResult();
        _stream.Close();
    }

    public void Dispose()
    {
        _writing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _stream.Dispose();
    }

    /// <summary>
    /// The bulk of a product is plain members, which are packed here several times faster than by ecCodes. Null where
    /// that declines.
    /// </summary>
    private static Encoded? PackMember(byte[][] head, double label, ReadOnlySpan<float> values)
    {
        int Start(int section) => head[..section].Sum(each => each.Length);
        int dataStart = Start(Grib2Sections.Data);
        int dataLength = Grib2Sections.HeaderBytes + Bits / 8 * values.Length;
        int length = dataStart + dataLength + Grib2Sections.EndBytes;
        byte[] bytes = ArrayPool<byte>.Shared.Rent(length);
        head.SelectMany(section => section).ToArray().CopyTo(bytes, 0);

        int number = Start(Grib2Sections.Product) + Grib2Sections.MemberNumber;
        bytes[number - 1] = GribHeaders.UnstatedEnsembleType;
        bytes[number] = (byte)label;
        Span<byte> data = bytes.AsSpan(dataStart, dataLength);
        BinaryPrimitives.WriteInt32BigEndian(data, dataLength);
        data[Grib2Sections.HeaderBytes - 1] = Grib2Sections.Data;
        Grib2Sections.Close(bytes.AsSpan(0, length));

        bool isPacked = Packing.TryPack(
            values,
            bytes.AsSpan(Start(Grib2Sections.Packing)),
            data[Grib2Sections.HeaderBytes..]
        );
        return isPacked ? new(bytes, length, IsPooled: true) : null;
    }

    private void Write(GribHeaders headers, byte[] template, ProductPart part, float[] values)
    {
        byte[][] head = Grib2Sections.Split(template)[..Grib2Sections.Data];
        int marksAt = head[..Grib2Sections.Product].Sum(section => section.Length) + MarksOctet;
        bool isPlainMember = part.Role == Role.Member && _order.IsPlain && headers.ToGrib == Conversion.None;

        Encoded EncodeLayer(int layer)
        {
            ReadOnlySpan<float> field = values.AsSpan(layer * _points, _points);
            Encoded? packed = isPlainMember ? PackMember(head, part.Labels[layer], field) : null;
            return packed ?? EncodeByEcCodes(headers, template, part, part.Labels[layer], field);
        }

        foreach (int[] layers in Enumerable.Range(0, part.Labels.Length).Chunk(2 * Environment.ProcessorCount))
        {
            var messages = new Encoded[layers.Length];
            Parallel.For(0, layers.Length, i => messages[i] = EncodeLayer(layers[i]));

            // The disk takes these while the next are encoded.
            _writing.GetAwaiter().GetResult();
            _writing = Task.Run(() => Store(messages, marksAt));
        }
    }

    private void Store(Encoded[] messages, int marksAt)
    {
        foreach (Encoded message in messages)
        {
            _marksWritten.Add((_stream.Position + marksAt, message.Bytes[marksAt]));
            _stream.Write(message.Bytes, 0, message.Length);
            if (message.IsPooled)
            {
                ArrayPool<byte>.Shared.Return(message.Bytes);
            }
        }
    }

    private Encoded EncodeByEcCodes(
        GribHeaders headers,
        byte[] template,
        ProductPart part,
        double label,
        ReadOnlySpan<float> values
    )
    {
        using CodesHandle shared = CodesHandle.Of(template);
        using CodesHandle message = shared.Clone();
        headers.Label(message, part, label);
        Conversion conversion = part.Role switch
        {
            _ when part.Role.IsProbability() => new(100),

            Role.Spread => headers.ToGrib with { Offset = 0 },
            _ => headers.ToGrib,
        };

        double[] stored = ArrayPool<double>.Shared.Rent(values.Length);
        bool isPlain = _order.IsPlain;
        bool hasGaps = false;
        for (int point = 0; point < values.Length; point++)
        {
            bool isGap = float.IsNaN(values[point]);
            stored[isPlain ? point : _order.Stored(point)] = isGap ? Sentinel : conversion.Apply(values[point]);
            hasGaps |= isGap;
        }

        message.Set("missingValue", Sentinel);
        if (hasGaps)
        {
            message["bitmapPresent"] = 1;
        }

        message["bitsPerValue"] = Bits;
        message.Set("values", stored.AsSpan(0, values.Length));
        ArrayPool<double>.Shared.Return(stored);
        return new(message.Message.ToArray(), message.Message.Length, IsPooled: false);
    }

    private sealed record Encoded(byte[] Bytes, int Length, bool IsPooled);
}

using System.Buffers;
using System.Buffers.Binary;

namespace PPSuite.Formats;

/// <summary>GRIB2 on the input's grid, with simple packing of 16 bits.</summary>
internal sealed class GribProductWriter : IProductWriter
{
    private const double Sentinel = 1e38;
    private const long Missing = int.MaxValue;

    private readonly ProductLayout _layout;
    private readonly (long Discipline, long Category, long Number, long Surface, long SurfaceFactor, long SurfaceValue) _codes;
    private readonly Conversion _toGrib;
    private readonly ScanOrder _order;
    private readonly byte[] _blank;
    private readonly FileStream _stream;
    private Task _writing = Task.CompletedTask;

    public GribProductWriter(string path, ProductLayout layout)
    {
        (_layout, _order, Variable? variable) = (layout, layout.Geometry.Grib?.Order ?? ScanOrder.AsStored, layout.Type.Variable);
        _blank = Blank(layout.Geometry);
        _codes = variable is { Grib2: [var codes, ..] } ? CodesOf(variable, codes, layout.Type) : layout.Type.Grib2
            ?? throw new InputException($"{layout.Name} has no GRIB2 codes. Write .nc or .csv, or give it codes under `variables` in suite.yaml.");
        _toGrib = Units.Between(layout.Units, variable is { Grib2.Length: > 0 } ? variable.GribUnits ?? variable.Units : layout.Type.Units) ?? Conversion.None;
        if (layout.Parts.Any(part => part.Role is Role.Percentile or Role.Member && part.Labels.Any(label => label % 1 != 0 || label is < 0 or > 254)))
        {
            throw new InputException("GRIB2 holds only whole percentiles, and members numbered up to 254. Change them, or write .nc.");
        }

        _stream = File.Create(path);
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        int points = _layout.Geometry.Count;
        foreach ((ProductPart part, float[] values) in _layout.Parts.Zip(parts))
        {
            byte[] template = Template(part, _layout.Cycles[cycle], _layout.Leads[lead], _layout.Windows[lead]);
            byte[][] head = Grib2Sections.Split(template)[..Grib2Sections.Data];
            foreach (int[] layers in Enumerable.Range(0, part.Labels.Length).Chunk(2 * Environment.ProcessorCount))
            {
                var messages = new (byte[] Bytes, int? Pooled)[layers.Length];
                Parallel.For(0, layers.Length, i => messages[i] = PackMember(head, part, part.Labels[layers[i]], values.AsSpan(layers[i] * points, points))
                    ?? (Encode(template, part, part.Labels[layers[i]], values.AsSpan(layers[i] * points, points)), null));

                // The disk takes these while the next are encoded.
                _writing.GetAwaiter().GetResult();
                _writing = Task.Run(() => Array.ForEach(messages, Store));
            }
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

    private static (long, long, long, long, long, long) CodesOf(Variable variable, int[] codes, FieldType type)
    {
        (long surface, long factor, long value) = variable.Levels[0] switch
        {
            Level.Pressure => (100, 0, (long)Math.Round(type.Level.Hectopascals * 100)),
            "sea" => (101, Missing, Missing),
            [.. var metres, 'm'] when long.TryParse(metres, out long height) => (103, 0L, height),
            _ => (1L, Missing, Missing),
        };

        // Where the input came under one of this variable's codes, keeping it lets the product stand in for the input.
        return type.Grib2 is { } own && variable.Grib2.Any(known => (known[0], known[1], known[2]) == (own.Item1, own.Item2, own.Item3)) && variable.Components.Length == 0
            ? own
            : (codes[0], codes[1], codes[2], surface, factor, value);
    }

    /// <summary>ecCodes' sample message, with our grid and a constant field.</summary>
    private static byte[] Blank(Geometry geometry)
    {
        byte[] grid = geometry.Grib?.Section() ?? GribGridSection.From(geometry), packing = new byte[21];
        using CodesHandle sample = CodesHandle.FromSample("GRIB2");
        byte[][] sections = Grib2Sections.Split(sample.Message.ToArray());
        (packing[3], packing[4]) = (21, Grib2Sections.Packing);
        BinaryPrimitives.WriteInt32BigEndian(packing.AsSpan(5), geometry.Count);
        return Grib2Sections.Join([sections[0], sections[1], grid, sections[Grib2Sections.Product], packing, .. Grib2Sections.NoData]);
    }

    private byte[] Template(ProductPart part, DateTime cycle, TimeSpan lead, TimeSpan? window)
    {
        using CodesHandle blank = CodesHandle.Of(_blank);
        using CodesHandle message = blank.Clone();
        (int instant, int interval, int processed) = part.Role switch
        {
            Role.Member => (1, 11, 5),
            Role.ProbabilityAbove => (5, 9, 8),
            Role.Percentile => (6, 10, 1),
            _ => (2, 12, 1),
        };
        (message["centre"], message["tablesVersion"], message["typeOfProcessedData"]) = (_layout.Geometry.Grib?.Centre ?? 255, 21, processed);
        message["productDefinitionTemplateNumber"] = window is null ? instant : interval;
        (message["discipline"], message["parameterCategory"], message["parameterNumber"]) = (_codes.Discipline, _codes.Category, _codes.Number);
        (message["typeOfFirstFixedSurface"], message["scaleFactorOfFirstFixedSurface"], message["scaledValueOfFirstFixedSurface"]) = (_codes.Surface, _codes.SurfaceFactor, _codes.SurfaceValue);
        (message["typeOfGeneratingProcess"], message["generatingProcessIdentifier"], message["backgroundProcess"]) = (13, 255, (long)_layout.Marks);
        (message["year"], message["month"], message["day"], message["hour"], message["minute"]) = (cycle.Year, cycle.Month, cycle.Day, cycle.Hour, cycle.Minute);
        if (_layout.Type.Variable is { } wind && wind.Components.Contains(wind.Name) && message.Long("resolutionAndComponentFlags") is { } flags)
        {
            // Components were turned to east and north on reading, and a reader must not turn them again.
            message["resolutionAndComponentFlags"] = flags & ~0x08;
        }

        TimeSpan start = lead - (window ?? TimeSpan.Zero);
        (int code, TimeSpan unit) = new[] { (1, TimeSpan.FromHours(1)), (0, TimeSpan.FromMinutes(1)), (13, TimeSpan.FromSeconds(1)) }
            .First(each => start.Ticks % each.Item2.Ticks == 0 && lead.Ticks % each.Item2.Ticks == 0);
        (message["indicatorOfUnitOfTimeRange"], message["forecastTime"]) = (code, (long)(start / unit));
        if (window is { } length)
        {
            message["typeOfStatisticalProcessing"] = _layout.Type.Statistic switch { Statistic.Average => 0, Statistic.Sum => 1, Statistic.Maximum => 2, Statistic.Minimum => 3, _ => 255 };
            (message["typeOfTimeIncrement"], message["indicatorOfUnitForTimeRange"], message["lengthOfTimeRange"]) = (2, code, (long)(length / unit));
            DateTime end = cycle + lead;
            foreach ((string name, int value) in new[] { ("year", end.Year), ("month", end.Month), ("day", end.Day), ("hour", end.Hour), ("minute", end.Minute), ("second", end.Second) })
            {
                message[name + "OfEndOfOverallTimeInterval"] = value;
            }
        }

        if (part.Role == Role.Member)
        {
            message["numberOfForecastsInEnsemble"] = part.Labels.Length;
        }
        else if (!part.HasAxis)
        {
            // 199 is the number that NCEP's local table gives the Extreme Forecast Index.
            message["derivedForecast"] = part.Role switch { Role.Mean => 0, Role.Spread => 4, _ => 199 };
        }

        return message.Message.ToArray();
    }

    private void Store((byte[] Bytes, int? Pooled) message)
    {
        _stream.Write(message.Bytes, 0, message.Pooled ?? message.Bytes.Length);
        (message.Pooled is null ? null : ArrayPool<byte>.Shared)?.Return(message.Bytes);
    }

    /// <summary>The bulk of a product is plain members, which are packed here several times faster than by ecCodes. Null for any other field.</summary>
    private (byte[] Bytes, int? Pooled)? PackMember(byte[][] head, ProductPart part, double label, ReadOnlySpan<float> values)
    {
        const int MemberNumber = Grib2Sections.MemberNumber, EnsembleType = MemberNumber - 1;
        if (part.Role != Role.Member || !_order.IsPlain || _toGrib != Conversion.None)
        {
            return null;
        }

        int Start(int section) => head[..section].Sum(each => each.Length);
        (int data, int length) = (Start(Grib2Sections.Data), Start(Grib2Sections.Data) + 5 + 2 * values.Length + 4);
        byte[] bytes = ArrayPool<byte>.Shared.Rent(length);
        head.SelectMany(section => section).ToArray().CopyTo(bytes, 0);
        (bytes[Start(Grib2Sections.Product) + EnsembleType], bytes[Start(Grib2Sections.Product) + MemberNumber], bytes[data + 4]) = (255, (byte)label, Grib2Sections.Data);
        BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(data), 5 + 2 * values.Length);
        Grib2Sections.Close(bytes.AsSpan(0, length));
        return Packing.TryPack(values, bytes.AsSpan(Start(Grib2Sections.Packing)), bytes.AsSpan(data + 5)) ? (bytes, length) : null;
    }

    private byte[] Encode(byte[] template, ProductPart part, double label, ReadOnlySpan<float> values)
    {
        using CodesHandle shared = CodesHandle.Of(template);
        using CodesHandle message = shared.Clone();
        Label(message, part, label);
        (double factor, double offset) = part.Role switch { Role.ProbabilityAbove => new(100), Role.Other => Conversion.None, Role.Spread => _toGrib with { Offset = 0 }, _ => _toGrib };
        double[] stored = ArrayPool<double>.Shared.Rent(values.Length);
        (bool hasGaps, bool isPlain) = (false, _order.IsPlain);
        for (int point = 0; point < values.Length; point++)
        {
            bool isGap = float.IsNaN(values[point]);
            stored[isPlain ? point : _order.Stored(point)] = isGap ? Sentinel : values[point] * factor + offset;
            hasGaps |= isGap;
        }

        message.Set("missingValue", Sentinel);
        if (hasGaps)
        {
            message["bitmapPresent"] = 1;
        }

        message["bitsPerValue"] = 16;
        message.Set("values", stored.AsSpan(0, values.Length));
        ArrayPool<double>.Shared.Return(stored);
        return message.Message.ToArray();
    }

    private void Label(CodesHandle message, ProductPart part, double label)
    {
        switch (part.Role)
        {
            case Role.Member:
                (message["typeOfEnsembleForecast"], message["perturbationNumber"]) = (255, (long)label);
                break;
            case Role.Percentile:
                message["percentileValue"] = (long)label;
                break;
            case Role.ProbabilityAbove:
                double limit = _toGrib.Apply(label);
                int digits = Enumerable.Range(0, 7).First(d => d == 6 || Math.Abs(limit) * Math.Pow(10, d) > 2e8 || Math.Abs(Math.Round(limit, d) - limit) < 1e-7);
                (message["forecastProbabilityNumber"], message["totalNumberOfForecastProbabilities"]) = (Array.IndexOf(part.Labels, label) + 1, part.Labels.Length);
                (message["probabilityType"], message["scaleFactorOfLowerLimit"], message["scaledValueOfLowerLimit"]) = (3, digits, (long)Math.Round(limit * Math.Pow(10, digits)));
                (message["scaleFactorOfUpperLimit"], message["scaledValueOfUpperLimit"]) = (Missing, Missing);
                break;
        }
    }
}

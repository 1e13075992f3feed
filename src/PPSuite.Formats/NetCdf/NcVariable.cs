using System.Globalization;

namespace PPSuite.Formats;

/// <summary>A variable of a file to read. Values come masked and then unpacked.</summary>
internal sealed class NcVariable
{
    private readonly int _id, _type;
    private readonly double _factor, _offset, _least, _most, _unsignedSpan;
    private readonly double[] _marks;
    private double[]? _all;
    private int _cachedOpening;

    public NcVariable(NcFile file, int id, string name, int type, NcDimension[] dimensions, NcAttributes attributes)
    {
        (File, _id, Name, _type, Attributes) = (file, id, name, type, attributes);
        (Dimensions, TextLength) = type == NetCdf.Char && dimensions.Length > 0 ? (dimensions[..^1], dimensions[^1].Length) : (dimensions, 1);
        (_factor, _offset) = (attributes.Number("scale_factor") ?? 1, attributes.Number("add_offset") ?? 0);
        _unsignedSpan = attributes["_Unsigned"] == "true" ? type switch { NetCdf.Byte => 256, NetCdf.Short => 65_536, NetCdf.Int => 4_294_967_296, _ => 0 } : 0;
        double[] stated = [.. attributes.Numbers("missing_value"), .. double.TryParse(attributes["missing_value"], CultureInfo.InvariantCulture, out double mark) ? [mark] : Array.Empty<double>()];
        _marks = [.. stated.Append(attributes.Number("_FillValue") ?? DefaultFill(type)).Select(value => type == NetCdf.Float ? (float)value : value).Where(value => !double.IsNaN(value))];

        // A range that is not in whole numbers on a packed variable was meant for the unpacked values; many files get this wrong, so it is not used.
        double[] range = attributes.Numbers("valid_range") is [var low, var high] ? [low, high] : [attributes.Number("valid_min") ?? double.MinValue, attributes.Number("valid_max") ?? double.MaxValue];
        (_least, _most) = (IsPacked && type is not (NetCdf.Float or NetCdf.Double)) || _unsignedSpan > 0 ? (double.MinValue, double.MaxValue) : (range[0], range[1]);
    }

    public NcFile File { get; }

    public string Name { get; }

    /// <summary>Without the dimension along a text's characters.</summary>
    public NcDimension[] Dimensions { get; }

    public NcAttributes Attributes { get; }

    public string Units => Attributes["units"];

    public string StandardName => Attributes["standard_name"];

    public bool IsText => _type is NetCdf.Char or NetCdf.String;

    public bool IsNumeric => !IsText && _type < NetCdf.String;

    public double Precision => IsPacked ? Math.Abs(_factor) : 0;

    public long Size => (long)Math.Min(Dimensions.Aggregate(1.0, (size, dimension) => size * dimension.Length), 1e18);

    private bool IsPacked => _factor != 1 || _offset != 0;

    private int TextLength { get; }

    /// <summary>All values, kept for the next call.</summary>
    public double[] Values => _all ??= ReadDoubles(new long[Dimensions.Length], [.. Dimensions.Select(dimension => (long)dimension.Length)]);

    /// <summary>The value at an index along each named dimension; 0 along any other.</summary>
    public double At(IReadOnlyDictionary<string, int> indices) => Values[Offset(indices)];

    public int Offset(IReadOnlyDictionary<string, int> indices)
    {
        int offset = 0;
        foreach (NcDimension dimension in Dimensions)
        {
            offset = offset * dimension.Length + indices.GetValueOrDefault(dimension.Name);
        }

        return offset;
    }

    public string[] Texts()
    {
        if (!IsText)
        {
            return [.. Values.Select(value => double.IsNaN(value) ? "" : value.ToString("0.########", CultureInfo.InvariantCulture))];
        }

        lock (NetCdf.Gate)
        {
            if (_type == NetCdf.String)
            {
                var pointers = new nint[Allowed(Size)];
                File.Check(NetCdf.nc_get_var_string(File.Id, _id, pointers));
                return NcFile.TakeStrings(pointers);
            }

            var bytes = new byte[Allowed(Size * TextLength)];
            File.Check(NetCdf.nc_get_var_text(File.Id, _id, bytes));
            return [.. Enumerable.Range(0, (int)Size).Select(i => NcFile.Decode(bytes.AsSpan(i * TextLength, TextLength)))];
        }
    }

    public double[] ReadDoubles(long[] start, long[] count)
    {
        var values = new double[Allowed(count.Aggregate(1.0, (size, length) => size * length))];
        lock (NetCdf.Gate)
        {
            File.Check(values.Length == 0 ? 0 : NetCdf.nc_get_vara_double(Prepared(), _id, start, count, values));
        }

        foreach (ref double value in values.AsSpan())
        {
            value = Unpack(value);
        }

        return values;
    }

    public void Read(long[] start, long[] count, Span<float> into)
    {
        if (_type != NetCdf.Float)
        {
            System.Numerics.Tensors.TensorPrimitives.ConvertTruncating<double, float>(ReadDoubles(start, count), into);
            return;
        }

        lock (NetCdf.Gate)
        {
            File.Check(NetCdf.nc_get_vara_float(Prepared(), _id, start, count, into));
        }

        if (IsPacked || _marks.Length > 0 || _least > double.MinValue || _most < double.MaxValue)
        {
            foreach (ref float value in into)
            {
                value = (float)Unpack(value);
            }
        }
    }

    private static double DefaultFill(int type) => type switch
    {
        NetCdf.Short => -32767,
        NetCdf.Int => -2147483647,
        NetCdf.Float or NetCdf.Double => 9.9692099683868690e36,
        NetCdf.UnsignedShort => ushort.MaxValue,
        NetCdf.UnsignedInt => uint.MaxValue,
        NetCdf.Long => long.MinValue,
        NetCdf.UnsignedLong => ulong.MaxValue,
        _ => double.NaN,
    };

    private double Unpack(double value)
    {
        foreach (double mark in _marks)
        {
            if (value == mark)
            {
                return double.NaN;
            }
        }

        return value < _least || value > _most ? double.NaN : (value < 0 ? value + _unsignedSpan : value) * _factor + _offset;
    }

    private int Allowed(double size) => size <= 2L * Limits.PointsInField
        ? (int)size
        : throw new InputException($"{File.Name}: {Name} has {size:N0} values, and the limit for a coordinate is {2L * Limits.PointsInField:N0}. Split the file.");

    /// <summary>Makes room for large compressed chunks, which would otherwise be unpacked again for every read.</summary>
    private int Prepared()
    {
        int id = File.Id;
        var chunks = new long[Dimensions.Length + 1];
        if (_cachedOpening != File.Openings && Size > 4_000_000 && NetCdf.nc_inq_var_chunking(id, _id, out int storage, chunks) == 0 && storage == 0)
        {
            double bytes = 4 * chunks[..^1].Aggregate(1.0, (size, length) => size * length);
            File.Check(NetCdf.nc_set_var_chunk_cache(id, _id, (long)Math.Clamp(16 * bytes, 16 << 20, Math.Max(256 << 20, 2 * bytes)), 10_007, 0.75f));
        }

        _cachedOpening = File.Openings;
        return id;
    }
}

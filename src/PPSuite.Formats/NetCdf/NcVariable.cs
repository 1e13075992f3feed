using System.Globalization;
using System.Numerics.Tensors;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.NetCdf;

/// <summary>A variable of a file to read. Values come masked and then unpacked.</summary>
internal sealed class NcVariable
{
    private const long ValuesWorthCaching = 4_000_000;
    private const int ChunksCached = 16;
    private const int LeastCacheBytes = 16 << 20;
    private const int UsualMostCacheBytes = 256 << 20;

    // HDF5 asks for a prime.
    private const int CacheSlots = 10_007;
    private const int Chunked = 0;

    private readonly int _id;
    private readonly int _type;
    private readonly double _factor;
    private readonly double _offset;
    private readonly double _least;
    private readonly double _most;
    private readonly double _unsignedSpan;
    private readonly double[] _marks;
    private double[]? _all;
    private int _cachedOpening;

    public NcVariable(NcFile file, int id, string name, int type, NcDimension[] dimensions, NcAttributes attributes)
    {
        File = file;
        _id = id;
        Name = name;
        _type = type;
        Attributes = attributes;
        bool isCharacters = type == NcLibrary.Char && dimensions.Length > 0;
        Dimensions = isCharacters ? dimensions[..^1] : dimensions;
        TextLength = isCharacters ? dimensions[^1].Length : 1;
        _factor = attributes.Number("scale_factor") ?? 1;
        _offset = attributes.Number("add_offset") ?? 0;
        _unsignedSpan =
            attributes["_Unsigned"] == "true"
                ? type switch
                {
                    NcLibrary.Byte => 256,
                    NcLibrary.Short => 65_536,
                    NcLibrary.Int => 4_294_967_296,
                    _ => 0,
                }
                : 0;
        _marks = MarksOf(attributes, type);

        // A range that is not in whole numbers on a packed variable was meant for the unpacked values; many files get
        // this wrong, so it is not used.
        bool isPackedInWholeNumbers = IsPacked && type is not (NcLibrary.Float or NcLibrary.Double);
        bool usesRange = !isPackedInWholeNumbers && _unsignedSpan == 0;
        _least = double.MinValue;
        _most = double.MaxValue;
        if (usesRange)
        {
            (_least, _most) = ValidRange(attributes);
        }
    }

    public NcFile File { get; }

    public string Name { get; }

    /// <summary>Without the dimension along a text's characters.</summary>
    public NcDimension[] Dimensions { get; }

    public NcAttributes Attributes { get; }

    public string Units => Attributes["units"];

    public string StandardName => Attributes["standard_name"];

    public bool IsText => _type is NcLibrary.Char or NcLibrary.String;

    public bool IsNumeric => !IsText && _type < NcLibrary.String;

    public double Precision => IsPacked ? Math.Abs(_factor) : 0;

    public long Size => (long)Math.Min(NcDimension.SizeOf(Dimensions), 1e18);

    private bool IsPacked => _factor != 1 || _offset != 0;

    private int TextLength { get; }

    /// <summary>All values, kept for the next call.</summary>
    public double[] Values =>
        _all ??= ReadDoubles(new long[Dimensions.Length], [.. Dimensions.Select(dimension => (long)dimension.Length)]);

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
            return
            [
                .. Values.Select(value =>
                    double.IsNaN(value) ? "" : value.ToString("0.########", CultureInfo.InvariantCulture)
                ),
            ];
        }

        lock (NcLibrary.Gate)
        {
            if (_type == NcLibrary.String)
            {
                var pointers = new nint[Allowed(Size)];
                File.Check(NcLibrary.nc_get_var_string(File.Id, _id, pointers));
                return NcFile.TakeStrings(pointers);
            }

            var bytes = new byte[Allowed(Size * TextLength)];
            File.Check(NcLibrary.nc_get_var_text(File.Id, _id, bytes));
            return
            [
                .. Enumerable.Range(0, (int)Size).Select(i => NcFile.Decode(bytes.AsSpan(i * TextLength, TextLength))),
            ];
        }
    }

    public double[] ReadDoubles(long[] start, long[] count)
    {
        var values = new double[Allowed(count.Aggregate(1.0, (size, length) => size * length))];
        lock (NcLibrary.Gate)
        {
            File.Check(values.Length == 0 ? 0 : NcLibrary.nc_get_vara_double(Prepared(), _id, start, count, values));
        }

        foreach (ref double value in values.AsSpan())
        {
            value = Unpack(value);
        }

        return values;
    }

    public void Read(long[] start, long[] count, Span<float> into)
    {
        if (_type != NcLibrary.Float)
        {
            TensorPrimitives.ConvertTruncating<double, float>(ReadDoubles(start, count), into);
            return;
        }

        lock (NcLibrary.Gate)
        {
            File.Check(NcLibrary.nc_get_vara_float(Prepared(), _id, start, count, into));
        }

        if (IsPacked || _marks.Length > 0 || _least > double.MinValue || _most < double.MaxValue)
        {
            foreach (ref float value in into)
            {
                value = (float)Unpack(value);
            }
        }
    }

    /// <summary>The stored values that stand for a gap.</summary>
    private static double[] MarksOf(NcAttributes attributes, int type)
    {
        List<double> marks = [.. attributes.Numbers("missing_value")];
        if (double.TryParse(attributes["missing_value"], CultureInfo.InvariantCulture, out double inText))
        {
            marks.Add(inText);
        }

        marks.Add(attributes.Number("_FillValue") ?? DefaultFill(type));
        return
        [
            .. marks
                .Select(value => type == NcLibrary.Float ? (float)value : value)
                .Where(value => !double.IsNaN(value)),
        ];
    }

    private static (double Least, double Most) ValidRange(NcAttributes attributes) =>
        attributes.Numbers("valid_range") is [var least, var most]
            ? (least, most)
            : (attributes.Number("valid_min") ?? double.MinValue, attributes.Number("valid_max") ?? double.MaxValue);

    private static double DefaultFill(int type) =>
        type switch
        {
            NcLibrary.Short => -32767,
            NcLibrary.Int => -2147483647,
            NcLibrary.Float or NcLibrary.Double => 9.9692099683868690e36,
            NcLibrary.UnsignedShort => ushort.MaxValue,
            NcLibrary.UnsignedInt => uint.MaxValue,
            NcLibrary.Long => long.MinValue,
            NcLibrary.UnsignedLong => ulong.MaxValue,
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

        if (value < _least || value > _most)
        {
            return double.NaN;
        }

        double unsigned = value < 0 ? value + _unsignedSpan : value;
        return unsigned * _factor + _offset;
    }

    private int Allowed(double size)
    {
        const long Most = 2L * Limits.PointsInField;
        if (size > Most)
        {
            throw new InputException(
                $"{File.Name}: {Name} has {size:N0} values, and the limit for a coordinate is {Most:N0}. "
                    + "Split the file."
            );
        }

        return (int)size;
    }

    /// <summary>
    /// Makes room for large compressed chunks, which would otherwise be unpacked again for every read.
    /// </summary>
    private int Prepared()
    {
        int id = File.Id;
        var chunks = new long[Dimensions.Length + 1];
        if (
            _cachedOpening != File.Openings
            && Size > ValuesWorthCaching
            && NcLibrary.nc_inq_var_chunking(id, _id, out int storage, chunks) == 0
            && storage == Chunked
        )
        {
            double bytes = sizeof(float) * chunks[..^1].Aggregate(1.0, (size, length) => size * length);
            long room = (long)
                Math.Clamp(ChunksCached * bytes, LeastCacheBytes, Math.Max(UsualMostCacheBytes, 2 * bytes));
            File.Check(NcLibrary.nc_set_var_chunk_cache(id, _id, room, CacheSlots, preemption: 0.75f));
        }

        _cachedOpening = File.Openings;
        return id;
    }
}

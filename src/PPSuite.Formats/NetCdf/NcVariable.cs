using System.Globalization;
using System.Numerics.Tensors;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.NetCdf;

/// <summary>A variable of a file to read. Values come masked and then unpacked.</summary>
internal sealed class NcVariable
{
    private readonly IStoredArray _stored;
    private readonly NcDimension? _alongLetters;
    private readonly int _type;
    private readonly double _factor;
    private readonly double _offset;
    private readonly double _least;
    private readonly double _most;
    private readonly double _unsignedSpan;
    private readonly double[] _marks;
    private double[]? _all;

    public NcVariable(
        Dataset file,
        IStoredArray stored,
        string name,
        int type,
        NcDimension[] dimensions,
        NcAttributes attributes
    )
    {
        File = file;
        _stored = stored;
        Name = name;
        _type = type;
        Attributes = attributes;
        bool isCharacters = type == NcLibrary.Char && dimensions.Length > 0;
        Dimensions = isCharacters ? dimensions[..^1] : dimensions;
        _alongLetters = isCharacters ? dimensions[^1] : null;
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
        bool usesRange = !isPackedInWholeNumbers && _unsignedSpan == 0 && !IsOwnAxis;
        _least = double.MinValue;
        _most = double.MaxValue;
        if (usesRange)
        {
            (_least, _most) = ValidRange(attributes);
        }

        if (CoordinateKinds.ByUnits(Units) is not null)
        {
            // Files state ranges that their own positions exceed.
            _least = Math.Min(_least, -360);
            _most = Math.Max(_most, 360);
        }
    }

    public Dataset File { get; }

    public string Name { get; }

    /// <summary>Without the dimension along a text's characters.</summary>
    public NcDimension[] Dimensions { get; }

    public NcAttributes Attributes { get; }

    public string Units =>
        Attributes[NcMeaning.UnitsMetadata] == NcMeaning.OfDifference
        && Variables.Units.KindOf(Attributes["units"]) == "K"
            ? Variables.Units.Delta + Variables.Units.Spelling(Attributes["units"])
            : Attributes["units"];

    public string StandardName => Attributes["standard_name"];

    public bool IsText => _type is NcLibrary.Char or NcLibrary.String;

    public bool IsNumeric => !IsText && _type < NcLibrary.String;

    public double Precision => IsPacked ? Math.Abs(_factor) : 0;

    public long Size => (long)Math.Min(NcDimension.SizeOf(Dimensions), 1e18);

    private bool IsOwnAxis => Dimensions is [var only] && only.Name == Name;

    private bool IsPacked => _factor != 1 || _offset != 0;

    private int TextLength => _alongLetters?.Length ?? 1;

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

        if (_type == NcLibrary.String)
        {
            return _stored.Strings(Allowed(Size));
        }

        byte[] letters = Letters();
        return
        [
            .. Enumerable.Range(0, (int)Size).Select(i => NcFile.Decode(letters.AsSpan(i * TextLength, TextLength))),
        ];
    }

    public bool IsLettersAlong(NcDimension dimension) => Dimensions.Length == 0 && _alongLetters == dimension;

    public byte[] Letters() => _stored.Letters(Allowed(Size * TextLength));

    public double[] ReadDoubles(long[] start, long[] count)
    {
        var values = new double[Allowed(count.Aggregate(1.0, (size, length) => size * length))];
        if (values.Length > 0)
        {
            _stored.Read(start, count, values);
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

        _stored.Read(start, count, into);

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
}

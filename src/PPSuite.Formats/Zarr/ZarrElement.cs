using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Formats.Zarr;

/// <summary>The type of an array's values. <c>Kind</c> is NumPy's letter for it.</summary>
internal sealed partial record ZarrElement(char Kind, int Bytes, bool IsBigEndian = false, string? TimeUnits = null)
{
    /// <summary>Of texts that each have their own length.</summary>
    private const char Objects = 'O';

    public bool IsText => Kind is 'U' or 'S' or Objects;

    public bool HasFixedSize => Kind != Objects;

    public int NetCdfType =>
        this switch
        {
            { IsText: true } => NcLibrary.String,
            { Kind: 'f', Bytes: <= 4 } => NcLibrary.Float,
            { Kind: 'f' } => NcLibrary.Double,
            _ => NcLibrary.Long,
        };

    public static ZarrElement OfNumpy(string type)
    {
        if (Numpy().Match(type) is not { Success: true, Groups: var parts })
        {
            throw new InvalidDataException($"the type {Text.Quote(type)} is not read");
        }

        char kind = parts["kind"].Value[0];
        int size = parts["size"].Success ? int.Parse(parts["size"].Value, CultureInfo.InvariantCulture) : 0;
        string unit = parts["unit"].Value switch
        {
            "ns" => "nanoseconds",
            "us" => "microseconds",
            "ms" => "milliseconds",
            "s" => "seconds",
            "m" => "minutes",
            "h" => "hours",
            _ => "days",
        };
        string? units = kind switch
        {
            'M' => $"{unit} since 1970-01-01",
            'm' => unit,
            _ => null,
        };
        return new(kind, kind == 'U' ? sizeof(int) * size : size, type[0] == '>', units);
    }

    public static ZarrElement OfThird(JsonNode? type)
    {
        string name = $"{(type is JsonObject ? type["name"] : type)}";
        JsonNode? settings = type is JsonObject ? type["configuration"] : null;
        Match plain = Plain().Match(name);
        return OfNumpy(
            name switch
            {
                _ when plain.Success =>
                    $"<{name[0]}{int.Parse(plain.Groups[1].Value, CultureInfo.InvariantCulture) / 8}",
                "bool" => "|b1",
                "string" or "variable_length_utf8" => "|O",
                "fixed_length_utf32" => $"<U{(int?)settings?["length_bytes"] / sizeof(int)}",
                "null_terminated_bytes" => $"|S{settings?["length_bytes"]}",
                "numpy.datetime64" => $"<M8[{settings?["unit"]}]",
                "numpy.timedelta64" => $"<m8[{settings?["unit"]}]",
                _ => name,
            }
        );
    }

    /// <summary>From bytes whose least significant comes first.</summary>
    public double Number(ReadOnlySpan<byte> bytes) =>
        (Kind, Bytes) switch
        {
            ('f', 4) => BitConverter.ToSingle(bytes),
            ('f', 8) => BitConverter.ToDouble(bytes),
            ('f', _) => (double)BitConverter.ToHalf(bytes),
            ('u' or 'b', 1) => bytes[0],
            ('u', 2) => BitConverter.ToUInt16(bytes),
            ('u', 4) => BitConverter.ToUInt32(bytes),
            (_, 1) => (sbyte)bytes[0],
            (_, 2) => BitConverter.ToInt16(bytes),
            (_, 4) => BitConverter.ToInt32(bytes),
            _ => BitConverter.ToInt64(bytes),
        };

    public string[] Texts(byte[] chunk)
    {
        if (HasFixedSize)
        {
            Encoding encoding = Kind == 'S' ? Encoding.UTF8 : new UTF32Encoding(IsBigEndian, byteOrderMark: false);
            return [.. chunk.Chunk(Bytes).Select(text => encoding.GetString(text).TrimEnd('\0').Trim())];
        }

        // A count, and then each text after its length.
        List<string> texts = [];
        for (int at = sizeof(int); at + sizeof(int) <= chunk.Length; )
        {
            int length = BitConverter.ToInt32(chunk, at);
            at += sizeof(int);
            if (length < 0 || length > chunk.Length - at)
            {
                throw new InvalidDataException("a text is longer than its chunk");
            }

            texts.Add(Encoding.UTF8.GetString(chunk, at, length).Trim());
            at += length;
        }

        return [.. texts];
    }

    [GeneratedRegex(
        @"^[<>|](?:(?<kind>[iub])(?<size>[1248])|(?<kind>f)(?<size>[248])"
            + "|(?<kind>[US])(?<size>[1-9][0-9]{0,3})"
            + @"|(?<kind>[Mm])(?<size>8)\[(?<unit>ns|us|ms|s|m|h|D)\]|(?<kind>O))$"
    )]
    private static partial Regex Numpy();

    [GeneratedRegex("^(?:float|int|uint)(8|16|32|64)$")]
    private static partial Regex Plain();
}

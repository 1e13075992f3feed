using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace PPSuite.Engine.Models;

/// <summary>
/// The safetensors format, for arrays of 32-bit floats: the length of a JSON header, the header, and the values.
/// </summary>
internal static class SafeTensors
{
    private const int LengthBytes = sizeof(long);
    private const int Alignment = 8;

    public static byte[] Write(Weights weights)
    {
        byte[] header = HeaderOf(weights);
        long valueBytes = weights.Names.Sum(name => (long)sizeof(float) * weights[name].Length);
        var bytes = new byte[checked((int)(LengthBytes + header.Length + valueBytes))];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, header.Length);
        header.CopyTo(bytes, LengthBytes);

        int at = LengthBytes + header.Length;
        foreach (float[] values in weights.Names.Select(name => weights[name]))
        {
            Buffer.BlockCopy(values, 0, bytes, at, sizeof(float) * values.Length);
            at += sizeof(float) * values.Length;
        }

        return bytes;
    }

    /// <exception cref="InvalidDataException">The bytes are not in this format.</exception>
    public static Weights Read(byte[] bytes)
    {
        try
        {
            int length = checked((int)BinaryPrimitives.ReadInt64LittleEndian(bytes));
            using JsonDocument header = JsonDocument.Parse(bytes.AsMemory(LengthBytes, length));
            var weights = new Weights();
            foreach (JsonProperty array in header.RootElement.EnumerateObject())
            {
                if (array.Name != "__metadata__")
                {
                    AddArray(weights, array, bytes.AsSpan(LengthBytes + length));
                }
            }

            return weights;
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or ArgumentException
                        or FormatException
                        or OverflowException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or IndexOutOfRangeException
            )
        {
            throw new InvalidDataException($"its weights are not valid: {error.Message}", error);
        }
    }

    private static byte[] HeaderOf(Weights weights)
    {
        using var header = new MemoryStream();
        using (var json = new Utf8JsonWriter(header))
        {
            long start = 0;
            json.WriteStartObject();
            foreach (string name in weights.Names)
            {
                long end = start + (long)sizeof(float) * weights[name].Length;
                json.WriteStartObject(name);
                json.WriteString("dtype", "F32");
                json.WritePropertyName("shape");
                json.WriteRawValue($"[{string.Join(',', weights.ShapeOf(name))}]");
                json.WritePropertyName("data_offsets");
                json.WriteRawValue($"[{start},{end}]");
                json.WriteEndObject();
                start = end;
            }

            json.WriteEndObject();
        }

        while (header.Length % Alignment != 0)
        {
            header.WriteByte((byte)' ');
        }

        return header.ToArray();
    }

    private static void AddArray(Weights weights, JsonProperty array, ReadOnlySpan<byte> data)
    {
        int[] Numbers(string name) =>
            [.. array.Value.GetProperty(name).EnumerateArray().Select(number => number.GetInt32())];
        if (array.Value.GetProperty("dtype").GetString() != "F32")
        {
            throw new FormatException("only F32 is read");
        }

        int[] offsets = Numbers("data_offsets");
        float[] values = MemoryMarshal.Cast<byte, float>(data[offsets[0]..offsets[1]]).ToArray();
        weights.Add(array.Name, values, Numbers("shape"));
    }
}

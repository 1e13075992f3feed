using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace PPSuite.Engine;

/// <summary>The safetensors format, for arrays of 32-bit floats: the length of a JSON header, the header, and the values.</summary>
internal static class SafeTensors
{
    public static byte[] Write(Weights weights)
    {
        using var header = new MemoryStream();
        long size = 0;
        using (var json = new Utf8JsonWriter(header))
        {
            json.WriteStartObject();
            foreach (string name in weights.Names)
            {
                json.WriteStartObject(name);
                json.WriteString("dtype", "F32");
                json.WritePropertyName("shape");
                json.WriteRawValue($"[{string.Join(',', weights.ShapeOf(name))}]");
                json.WritePropertyName("data_offsets");
                json.WriteRawValue($"[{size},{size += 4L * weights[name].Length}]");
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        header.Write("        "u8[..(int)(-header.Length & 7)]);
        var bytes = new byte[checked((int)(8 + header.Length + size))];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, header.Length);
        header.ToArray().CopyTo(bytes, 8);
        int at = 8 + (int)header.Length;
        foreach (float[] values in weights.Names.Select(name => weights[name]))
        {
            Buffer.BlockCopy(values, 0, bytes, at, 4 * values.Length);
            at += 4 * values.Length;
        }

        return bytes;
    }

    /// <exception cref="InvalidDataException">The bytes are not in this format.</exception>
    public static Weights Read(byte[] bytes)
    {
        try
        {
            int length = checked((int)BinaryPrimitives.ReadInt64LittleEndian(bytes));
            using JsonDocument header = JsonDocument.Parse(bytes.AsMemory(8, length));
            var weights = new Weights();
            foreach (JsonProperty array in header.RootElement.EnumerateObject().Where(property => property.Name != "__metadata__"))
            {
                int[] Numbers(string name) => [.. array.Value.GetProperty(name).EnumerateArray().Select(number => number.GetInt32())];
                int[] offsets = array.Value.GetProperty("dtype").GetString() == "F32" ? Numbers("data_offsets") : throw new FormatException("only F32 is read");
                weights.Add(array.Name, MemoryMarshal.Cast<byte, float>(bytes.AsSpan(8 + length)[offsets[0]..offsets[1]]).ToArray(), Numbers("shape"));
            }

            return weights;
        }
        catch (Exception error) when (error is JsonException or ArgumentException or FormatException or OverflowException or KeyNotFoundException or InvalidOperationException or IndexOutOfRangeException)
        {
            throw new InvalidDataException($"its weights are not valid: {error.Message}", error);
        }
    }
}

using System.Runtime.InteropServices;

namespace PPSuite.Engine.Support;

/// <summary>Arrays in a working file, each after its length.</summary>
internal static class StoredValues
{
    public static void WriteValues(this BinaryWriter writer, float[] values)
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public static float[] ReadValues(this BinaryReader reader)
    {
        float[] values = ArrayStock.Take(reader.ReadInt32());
        reader.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}

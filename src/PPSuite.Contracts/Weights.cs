using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace PPSuite.Contracts;

/// <summary>Named arrays of numbers or bytes: all that a model stores.</summary>
public sealed class Weights
{
    private readonly SortedDictionary<string, (float[] Values, int[] Shape)> _arrays = new(StringComparer.Ordinal);

    public IEnumerable<string> Names => _arrays.Keys;

    public float[] this[string name] => Find(name).Values;

    /// <summary>Adds an array without copying it. With no shape it has one axis.</summary>
    public void Add(string name, float[] values, params int[] shape)
    {
        long implied = shape.Aggregate(1L, (size, axis) => size * axis);
        if (shape.Length > 0 && implied != values.Length)
        {
            throw new ArgumentException(
                $"'{name}' has {values.Length} values, but the shape [{string.Join(", ", shape)}].",
                nameof(shape)
            );
        }

        _arrays.Add(name, (values, shape.Length > 0 ? shape : [values.Length]));
    }

    /// <summary>
    /// Adds a copy of some bytes. They lie in an array of numbers, so whatever copies arrays by name copies them too.
    /// </summary>
    public void AddBytes(string name, ReadOnlySpan<byte> bytes)
    {
        var words = new float[1 + (bytes.Length + sizeof(float) - 1) / sizeof(float)];
        Span<byte> packed = MemoryMarshal.AsBytes(words.AsSpan());
        BinaryPrimitives.WriteInt32LittleEndian(packed, bytes.Length);
        bytes.CopyTo(packed[sizeof(int)..]);
        Add(name, words);
    }

    /// <summary>What <see cref="AddBytes"/> stored.</summary>
    public byte[] Bytes(string name)
    {
        ReadOnlySpan<byte> packed = MemoryMarshal.AsBytes(this[name].AsSpan());
        return packed.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(packed)).ToArray();
    }

    public bool Contains(string name) => _arrays.ContainsKey(name);

    public IReadOnlyList<int> ShapeOf(string name) => Find(name).Shape;

    private (float[] Values, int[] Shape) Find(string name)
    {
        if (!_arrays.TryGetValue(name, out var array))
        {
            throw new InputException(
                $"The model has no weights named '{name}'. Use the plugin that trained it, or train it again."
            );
        }

        return array;
    }
}

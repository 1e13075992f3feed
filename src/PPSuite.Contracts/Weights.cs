namespace PPSuite.Contracts;

/// <summary>Named arrays of numbers: all that a model stores.</summary>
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

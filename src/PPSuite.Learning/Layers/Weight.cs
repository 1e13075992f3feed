namespace PPSuite.Learning;

/// <summary>
/// One array of a network. Its value is on (network, ...shape), and exists once its set is materialised.
/// </summary>
public sealed class Weight
{
    private Tensor? _value;

    internal Weight(string name, long[] shape, double centre, double range, bool isLearned)
    {
        Name = name;
        Shape = shape;
        Centre = centre;
        Range = range;
        IsLearned = isLearned;
    }

    public string Name { get; }

    public Tensor Value
    {
        get => _value ?? throw new InvalidOperationException($"{Name} is used before its set is materialised.");
        internal set => _value = value;
    }

    internal long[] Shape { get; }

    internal double Centre { get; }

    internal double Range { get; }

    internal bool IsLearned { get; }

    internal int Size => checked((int)Shape.Aggregate(1L, (size, axis) => size * axis));
}

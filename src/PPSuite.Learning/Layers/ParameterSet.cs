namespace PPSuite.Learning;

/// <summary>One array of a network. Its value is on (network, ...shape), and exists once its set is materialised.</summary>
public sealed class Weight
{
    private Tensor? _value;

    internal Weight(string name, long[] shape, double centre, double range, bool isLearned) => (Name, Shape, Centre, Range, IsLearned) = (name, shape, centre, range, isLearned);

    public string Name { get; }

    public Tensor Value { get => _value ?? throw new InvalidOperationException($"{Name} is used before its set is materialised."); internal set => _value = value; }

    internal long[] Shape { get; }

    internal double Centre { get; }

    internal double Range { get; }

    internal bool IsLearned { get; }

    internal int Size => checked((int)Shape.Aggregate(1L, (size, axis) => size * axis));
}

/// <summary>
/// The weights of several networks of one design, as views of one buffer on (network, value). The networks then run as one
/// batched product, and an optimiser's step or a snapshot is a few operations however many layers there are.
/// </summary>
public sealed class ParameterSet(int networks) : IDisposable
{
    private readonly List<Weight> _weights = [];
    private readonly List<(Weight State, Tensor Observed)> _pending = [];
    private Tensor? _flat;

    public int Networks => networks;

    /// <summary>True while dropout and batch statistics are to be used.</summary>
    public bool IsTraining { get; internal set; }

    public Device Device => Flat.device;

    internal Tensor Flat => _flat ?? throw new InvalidOperationException("The set is not materialised.");

    /// <summary>A learned array that starts uniform within <paramref name="range"/> of <paramref name="centre"/>.</summary>
    public Weight Add(string name, long[] shape, double range = 0, double centre = 0) => Register(new(name, shape, centre, range, isLearned: true));

    /// <summary>An array that follows the values given to <see cref="Track"/>, as a batch norm's running statistics do.</summary>
    public Weight AddState(string name, long[] shape, double start) => Register(new(name, shape, start, 0, isLearned: false));

    public void Track(Weight state, Tensor observed) => _pending.Add((state, observed.detach()));

    /// <summary>Makes the values: those stored, or fresh ones from the seed, which are the same on every device.</summary>
    public void Materialise(Device device, int seed, Weights? stored = null)
    {
        (Random random, int size, int offset) = (new(seed), _weights.Sum(weight => weight.Size), 0);
        var values = new float[checked(networks * size)];
        foreach (Weight weight in _weights)
        {
            float[]? kept = stored?[weight.Name];
            if (kept is not null && kept.Length != networks * weight.Size)
            {
                throw new InputException($"The model's weights '{weight.Name}' do not fit its own settings. Train it again.");
            }

            for (int at = 0; at < networks * weight.Size; at++)
            {
                values[at / weight.Size * size + offset + at % weight.Size] = kept?[at] ?? (float)(weight.Centre + weight.Range * (2 * random.NextDouble() - 1));
            }

            offset += weight.Size;
        }

        using DisposeScope scope = NewDisposeScope();

        // The copy is in libtorch's own aligned memory. On the managed heap, rounding could depend on where the array happened to lie.
        _flat = tensor(values, [networks, size]).to(device).clone().DetachFromDisposeScope();
        foreach ((Weight weight, Tensor part) in _weights.Zip(_flat.split([.. _weights.Select(weight => (long)weight.Size)], 1)))
        {
            weight.Value = part.view([networks, .. weight.Shape]).detach().requires_grad_(weight.IsLearned).DetachFromDisposeScope();
        }
    }

    public void Save(Weights weights)
    {
        using DisposeScope scope = NewDisposeScope();
        _weights.ForEach(weight => weights.Add(weight.Name, weight.Value.ToFloats(), [networks, .. weight.Shape.Select(axis => (int)axis)]));
    }

    public void Dispose()
    {
        _weights.ForEach(weight => (_flat is null ? null : weight.Value)?.Dispose());
        _flat?.Dispose();
    }

    /// <summary>The gradient of the summed losses, with an L2 penalty, laid out as <see cref="Flat"/>. It also moves the tracked states.</summary>
    internal Tensor Gradient(Tensor losses, double weightDecay)
    {
        Weight[] learned = [.. _weights.Where(weight => weight.IsLearned)];
        var gradients = new Queue<Tensor?>(autograd.grad([losses.sum()], [.. learned.Select(weight => weight.Value)], allow_unused: true));
        using IDisposable quiet = no_grad();
        _pending.ForEach(each => each.State.Value.mul_(0.9).add_(each.Observed.view_as(each.State.Value), 0.1));
        _pending.Clear();

        // A state's entry cancels its penalty, so that the optimiser leaves it alone.
        Tensor Of(Weight weight) => !weight.IsLearned ? weight.Value * -weightDecay : gradients.Dequeue() is { IsInvalid: false } gradient ? gradient : zeros_like(weight.Value);
        return cat([.. _weights.Select(weight => Of(weight).reshape(networks, -1))], 1).add_(Flat, weightDecay);
    }

    private Weight Register(Weight weight)
    {
        _weights.Add(weight);
        return weight;
    }
}

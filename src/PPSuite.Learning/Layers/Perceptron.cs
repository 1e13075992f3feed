namespace PPSuite.Learning;

/// <summary>
/// Dense layers with an activation between them, and none after the last. <c>widths</c> start with the input's.
/// </summary>
public sealed class Perceptron(
    ParameterSet parameters,
    string name,
    IReadOnlyList<int> widths,
    Func<Tensor, Tensor> activation,
    bool endsAtZero = false
)
{
    private readonly Dense[] _layers =
    [
        .. Enumerable
            .Range(1, widths.Count - 1)
            .Select(i => new Dense(
                parameters,
                $"{name}.{i}",
                widths[i - 1],
                widths[i],
                endsAtZero && i == widths.Count - 1
            )),
    ];

    public Tensor Forward(Tensor x)
    {
        Tensor h = _layers[0].Forward(x);
        foreach (Dense layer in _layers.Skip(1))
        {
            h = layer.Forward(activation(h));
        }

        return h;
    }
}

namespace PPSuite.Learning;

/// <summary>A learned vector for each index, starting at zero. Indices are on (network, case).</summary>
public sealed class Embedding(ParameterSet parameters, string name, int count, int width)
{
    private readonly Weight _table = parameters.Add(name, [count, width]);

    public Tensor Forward(Tensor indices) => _table.Value.gather(1, indices.unsqueeze(-1).expand(-1, -1, width));
}

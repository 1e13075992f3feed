namespace PPSuite.Learning;

/// <summary>A learned vector for each index, starting at zero. Indices are on (network, case).</summary>
public sealed class Embedding(ParameterSet parameters, string name, int count, int width)
{
    private readonly Weight _table = parameters.Add(name, [count, width]);

    // Whole rows of all the networks' tables are picked. A gather would go value by value, several times slower.
    public Tensor Forward(Tensor indices)
    {
        Tensor firstRows = arange(0, parameters.Networks * count, count, device: indices.device).unsqueeze(-1);
        Tensor rows = (indices + firstRows).flatten();
        return _table.Value.reshape(-1, width).index_select(0, rows).view(parameters.Networks, -1, width);
    }
}

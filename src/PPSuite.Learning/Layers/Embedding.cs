namespace PPSuite.Learning;

/// <summary>A learned vector for each index, starting at zero. Indices are on (network, case).</summary>
public sealed class Embedding(ParameterSet parameters, string name, int count, int width)
{
    private readonly Weight _table = parameters.Add(name, [count, width]);

    public Tensor Forward(Tensor indices)
    {
        if (indices.device_type != TorchSharp.DeviceType.CPU)
        {
            return _table.Value.gather(1, indices.unsqueeze(-1).expand(-1, -1, width));
        }

        // On the CPU a gather goes value by value, so whole rows of all the networks' tables are picked.
        Tensor firstRows = arange(0, parameters.Networks * count, count, device: indices.device).unsqueeze(-1);
        Tensor rows = (indices + firstRows).flatten();
        return _table.Value.reshape(-1, width).index_select(0, rows).view(parameters.Networks, -1, width);
    }
}

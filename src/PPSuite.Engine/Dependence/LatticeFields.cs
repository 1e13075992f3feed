using System.Numerics.Tensors;
using PPSuite.Engine.Alignment;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Dependence;

/// <summary>Fields on a large grid, drawn at every few rows and columns and interpolated between them.</summary>
internal sealed class LatticeFields : ISmoothFields
{
    private const int Stride = 4;

    private readonly Domain _domain;
    private readonly int[] _rows;
    private readonly int[] _columns;
    private readonly WaveFields _atNodes;
    private readonly float[] _fields;

    public LatticeFields(ErrorShape shape, Domain domain, int members)
    {
        _domain = domain;
        _rows = NodesAlong(domain.Rows);
        _columns = NodesAlong(domain.Columns);
        int[] nodes = [.. _rows.SelectMany(_ => _columns, (row, column) => row * domain.Columns + column)];
        _atNodes = new(shape, new(domain, nodes, shape.HeightFactor), members);
        _fields = LargeArrays.Uncleared(members * domain.Count);
    }

    /// <summary>The first scale in space that the lattice can show.</summary>
    public static int FinestScaleOn(Domain domain)
    {
        int middle = (domain.Rows / 2 - 1) * domain.Columns;
        double spacing = Stride * domain.MetresBetween(middle, middle + domain.Columns) / 1000;
        return Math.Max(Array.FindIndex(ErrorShape.Kilometres, scale => 2 * scale >= spacing), ErrorShape.Own + 1);
    }

    public void BeginCycle(BalancedDraws draws) => _atNodes.BeginCycle(draws);

    public void Pass(TimeSpan lead) => _atNodes.Pass(lead);

    public float[] Next(TimeSpan lead)
    {
        float[] atNodes = _atNodes.Next(lead);
        int nodes = _rows.Length * _columns.Length;
        Parallel.For(0, atNodes.Length / nodes, member =>
            Interpolate(atNodes.AsSpan(member * nodes, nodes), _fields.AsSpan(member * _domain.Count, _domain.Count))
        );
        return _fields;
    }

    private static int[] NodesAlong(int count) =>
        [.. Enumerable.Range(0, count).Where(index => index % Stride == 0 || index == count - 1)];

    private void Interpolate(ReadOnlySpan<float> atNodes, Span<float> field)
    {
        int width = _domain.Columns;
        for (int node = 0; node < _rows.Length; node++)
        {
            Span<float> own = field.Slice(_rows[node] * width, width);
            AlongRow(atNodes.Slice(node * _columns.Length, _columns.Length), own);
            int above = _rows[Math.Max(node - 1, 0)];
            for (int row = above + 1; row < _rows[node]; row++)
            {
                float share = (float)(row - above) / (_rows[node] - above);
                TensorPrimitives.Lerp(field.Slice(above * width, width), own, share, field.Slice(row * width, width));
            }
        }
    }

    private void AlongRow(ReadOnlySpan<float> atNodes, Span<float> row)
    {
        row[^1] = atNodes[^1];
        for (int node = 1; node < _columns.Length; node++)
        {
            int start = _columns[node - 1];
            float slope = (atNodes[node] - atNodes[node - 1]) / (_columns[node] - start);
            for (int column = start; column < _columns[node]; column++)
            {
                row[column] = atNodes[node - 1] + slope * (column - start);
            }
        }
    }
}

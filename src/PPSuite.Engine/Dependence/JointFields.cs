using System.Numerics.Tensors;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// Random fields for several variables, correlated as their errors are, for the leads of one cycle in order.
/// </summary>
internal sealed class JointFields
{
    private const double LeastOwnVariance = 0.02;

    private readonly IFields[] _fields;
    private readonly double[][] _factor;

    public JointFields(string[] names, Dictionary<string, double> correlations, IFields[] fields)
    {
        _fields = fields;
        _factor = Cholesky.OfCorrelations(
            names.Length,
            (i, j) => correlations.GetValueOrDefault(ErrorCorrelations.PairOf(names[i], names[j])),
            LeastOwnVariance
        );
    }

    /// <summary>On (variable, member, point).</summary>
    public float[][] Next(TimeSpan lead)
    {
        float[][] fields = [.. _fields.Select(each => each.Next(lead))];
        if (fields.Length > 1)
        {
            Blocks.ForEachRange(fields[0].Length, block => Correlate(fields, block));
        }

        return fields;
    }

    private void Correlate(float[][] fields, Range block)
    {
        for (int i = fields.Length - 1; i >= 0; i--)
        {
            Span<float> own = fields[i].AsSpan(block);
            TensorPrimitives.Multiply(own, (float)_factor[i][i], own);
            for (int j = 0; j < i; j++)
            {
                TensorPrimitives.MultiplyAdd(fields[j].AsSpan(block), (float)_factor[i][j], own, own);
            }
        }
    }
}

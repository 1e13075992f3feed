using System.Numerics.Tensors;

namespace PPSuite.Engine.Dependence;

/// <summary>Exact fields at a few points, from a Cholesky factor for each scale in time.</summary>
internal sealed class DirectFields : ISmoothFields
{
    /// <summary>It keeps the factor finite where points nearly coincide.</summary>
    private const double LeastOwnVariance = 1e-4;

    private readonly int[] _times;

    /// <summary>For each point, on (point up to it, time).</summary>
    private readonly float[][] _factor;
    private readonly float[] _fields;
    private LastingNoise _noise = null!;

    public DirectFields(ErrorShape shape, Positions positions, int members)
    {
        _times = shape.TimesInUse();
        _fields = new float[members * positions.Count];
        double[][][] byTime = Array.ConvertAll(_times, time => FactorOf(shape, positions, time));
        float[] RowOf(int point) =>
            [.. Enumerable.Range(0, point + 1).SelectMany(_ => byTime, (other, factor) => (float)factor[point][other])];
        _factor = [.. Enumerable.Range(0, positions.Count).Select(RowOf)];
    }

    public void BeginCycle(BalancedDraws draws) => _noise = new(_factor.Length, _times, draws);

    public float[] Next(TimeSpan lead)
    {
        _noise.AdvanceTo(lead);
        for (int at = 0; at < _fields.Length; at++)
        {
            (int member, int point) = Math.DivRem(at, _factor.Length);
            _fields[at] = TensorPrimitives.Dot(_factor[point], _noise.Of(member)[.._factor[point].Length]);
        }

        return _fields;
    }

    private static double[][] FactorOf(ErrorShape shape, Positions positions, int time)
    {
        double variance = shape.ShareOfTime(time);
        double Correlation(int one, int other)
        {
            double kilometres = positions.KilometresBetween(one, other);
            double covariance = 0;
            for (int space = 0; space < ErrorShape.Kilometres.Length; space++)
            {
                covariance += shape.ShareOf(space, time) * ErrorShape.InSpace(space, kilometres);
            }

            return (1 - LeastOwnVariance) * covariance / variance;
        }

        double[][] factor = Cholesky.OfCorrelations(positions.Count, Correlation, LeastOwnVariance);
        Array.ForEach(factor, row => TensorPrimitives.Multiply(row, Math.Sqrt(variance), row));
        return factor;
    }
}

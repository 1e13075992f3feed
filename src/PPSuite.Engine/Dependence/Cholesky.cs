using System.Numerics.Tensors;

namespace PPSuite.Engine.Dependence;

internal static class Cholesky
{
    /// <summary>
    /// The lower factor's rows, of a matrix with ones on its diagonal. Each variable keeps at least
    /// <paramref name="leastOwn"/> of variance to itself, because correlations that were measured a pair at a time need
    /// not be possible together.
    /// </summary>
    public static double[][] OfCorrelations(int size, Func<int, int, double> correlation, double leastOwn)
    {
        var factor = new double[size][];
        for (int i = 0; i < size; i++)
        {
            double[] row = factor[i] = new double[i + 1];
            for (int j = 0; j < i; j++)
            {
                row[j] =
                    (correlation(i, j) - TensorPrimitives.Dot<double>(row.AsSpan(0, j), factor[j].AsSpan(0, j)))
                    / factor[j][j];
            }

            row[i] = Math.Sqrt(Math.Max(1 - TensorPrimitives.SumOfSquares<double>(row), leastOwn));
        }

        return factor;
    }
}

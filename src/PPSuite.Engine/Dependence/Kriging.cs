using System.Numerics.Tensors;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// Draws the errors at points that have none, given those at their neighbours. It serves gaps in a record, and stations
/// that training never saw.
/// </summary>
internal sealed class Kriging(ErrorShape shape, Positions positions)
{
    private const int MostNeighbours = 6;
    private const double LeastOwnVariance = 0.01;

    private readonly Dictionary<int, int[]> _byDistance = [];
    private readonly Dictionary<int, (int[] Neighbours, double[] Weights)> _latest = [];

    /// <summary>
    /// Replaces each NaN of one field. <paramref name="free"/> is a draw that knows none of its values.
    /// </summary>
    public void Fill(Span<float> field, ReadOnlySpan<float> free)
    {
        if (!TensorPrimitives.IsNaNAny<float>(field))
        {
            return;
        }

        float[] surprises = new float[field.Length];
        TensorPrimitives.Subtract(field, free, surprises);
        for (int point = 0; point < field.Length; point++)
        {
            if (float.IsNaN(field[point]))
            {
                (int[] neighbours, double[] weights) = NeighboursOf(point, surprises);
                field[point] = free[point];
                for (int i = 0; i < neighbours.Length; i++)
                {
                    field[point] += (float)weights[i] * surprises[neighbours[i]];
                }
            }
        }
    }

    private (int[] Neighbours, double[] Weights) NeighboursOf(int point, float[] known)
    {
        const int MostSearched = 4 * MostNeighbours;
        if (!_byDistance.TryGetValue(point, out int[]? nearest))
        {
            IEnumerable<int> others = Enumerable.Range(0, positions.Count).Where(other => other != point);
            _byDistance[point] = nearest = [
                .. others.OrderBy(other => positions.KilometresBetween(point, other)).Take(MostSearched),
            ];
        }

        int[] neighbours = [.. nearest.Where(other => !float.IsNaN(known[other])).Take(MostNeighbours)];
        if (
            !_latest.TryGetValue(point, out (int[] Neighbours, double[] Weights) latest)
            || !latest.Neighbours.SequenceEqual(neighbours)
        )
        {
            _latest[point] = latest = (neighbours, WeightsOf([.. neighbours, point]));
        }

        return latest;
    }

    /// <summary>The regression of the last point on the others.</summary>
    private double[] WeightsOf(int[] points)
    {
        double Correlation(int one, int other) =>
            (1 - LeastOwnVariance)
            * shape.Correlation(positions.KilometresBetween(points[one], points[other]), hours: 0);

        double[][] factor = Cholesky.OfCorrelations(points.Length, Correlation, LeastOwnVariance);
        double[] weights = factor[^1][..^1];
        for (int row = weights.Length - 1; row >= 0; row--)
        {
            weights[row] /= factor[row][row];
            for (int earlier = 0; earlier < row; earlier++)
            {
                weights[earlier] -= factor[row][earlier] * weights[row];
            }
        }

        return weights;
    }
}

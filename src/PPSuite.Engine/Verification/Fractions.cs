namespace PPSuite.Engine.Verification;

/// <summary>
/// The fractions skill score (Roberts and Lean 2008) of one event, over squares of several sizes. A forecast's
/// probabilities stand for its events.
/// </summary>
internal sealed class Fractions(Domain domain)
{
    /// <summary>In cells.</summary>
    private static readonly int[] Sides = [1, 3, 5, 9, 17, 33];

    private readonly int[] _sides = [.. Sides.Where(side => side <= Math.Min(domain.Rows, domain.Columns))];
    private readonly double[] _products = new double[Sides.Length];
    private readonly double[] _squares = new double[Sides.Length];

    /// <summary>Without the sizes at which the event was neither forecast nor observed.</summary>
    public IEnumerable<(int Side, double Score)> Scores =>
        _sides
            .Select((side, index) => (side, 2 * _products[index] / _squares[index]))
            .Where(each => double.IsFinite(each.Item2));

    /// <summary>Points with no observation count in no square.</summary>
    public void Add(float[] chancesOfUpper, float[] truth, ScoredEvent scored)
    {
        double[] said = Totals(point => float.IsNaN(truth[point]) ? 0 : (float)scored.Turn(chancesOfUpper[point]));
        double[] happened = Totals(point => !float.IsNaN(truth[point]) && scored.Happens(truth[point]) ? 1 : 0);
        double[] present = Totals(point => float.IsNaN(truth[point]) ? 0 : 1);
        Parallel.For(0, _sides.Length, index =>
        {
            for (int point = 0; point < truth.Length; point++)
            {
                if (float.IsNaN(truth[point]))
                {
                    continue;
                }

                double count = InSquare(present, point, _sides[index]);
                double forecast = InSquare(said, point, _sides[index]) / count;
                double observed = InSquare(happened, point, _sides[index]) / count;
                _products[index] += domain.Areas.Span[point] * forecast * observed;
                _squares[index] += domain.Areas.Span[point] * (forecast * forecast + observed * observed);
            }
        });
    }

    /// <summary>On (row + 1, column + 1): the sum of all that lies above and to the left.</summary>
    private double[] Totals(Func<int, float> valueAt)
    {
        int columns = domain.Columns;
        var totals = new double[(domain.Rows + 1) * (columns + 1)];
        for (int row = 0; row < domain.Rows; row++)
        {
            double inRow = 0;
            for (int column = 0; column < columns; column++)
            {
                inRow += valueAt(row * columns + column);
                totals[(row + 1) * (columns + 1) + column + 1] = totals[row * (columns + 1) + column + 1] + inRow;
            }
        }

        return totals;
    }

    private double InSquare(double[] totals, int point, int side)
    {
        int columns = domain.Columns;
        (int row, int column) = Math.DivRem(point, columns);
        int top = Math.Max(row - side / 2, 0) * (columns + 1);
        int bottom = Math.Min(row + side / 2 + 1, domain.Rows) * (columns + 1);
        double Before(int edge) => totals[bottom + edge] - totals[top + edge];
        double UpTo(int edge) =>
            edge switch
            {
                _ when !domain.WrapsInLongitude => Before(Math.Clamp(edge, 0, columns)),
                < 0 => Before(edge + columns) - Before(columns),
                _ => edge > columns ? Before(edge - columns) + Before(columns) : Before(edge),
            };

        return UpTo(column + side / 2 + 1) - UpTo(column - side / 2);
    }
}

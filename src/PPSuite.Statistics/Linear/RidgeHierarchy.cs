using System.Numerics.Tensors;

namespace PPSuite.Statistics;

/// <summary>Coefficients of a kind are shrunk alike.</summary>
internal enum Term
{
    Intercept,
    Ensemble,
    Harmonic,
    Predictor,
    Place,
    Unused,
}

/// <summary>
/// Coefficients as a sum of four levels: overall, lead, point, and point at a lead. Each is a ridge fit to what the levels
/// before it leave. A point's quadratics are on (fold, lead). Coefficients are on (variant, lead, term), where variant f
/// leaves out fold f and the last variant uses all folds.
/// </summary>
internal sealed class RidgeHierarchy(Term[] terms, int leads, bool hasPointLevels)
{
    public const int Variants = Calendar.Folds + 1;
    private const int Overall = 0, Lead = 1, Point = 2, Cell = 3;
    private const double Off = 1e12;

    private readonly int _k = terms.Length;
    private readonly int _size = Quadratic.Size(terms.Length);
    private readonly double[] _leadDecay = [0.5, 0.5];
    private readonly double[][] _ridges = [.. new[] { (0.01, 1.0), (10.0, 100.0), (1.0, 64.0), (64.0, 1024.0) }.Select(start =>
        terms.Select(term => term == Term.Unused ? Off : term == Term.Intercept ? start.Item1 : start.Item2).ToArray())];

    public int CoefficientCount => Variants * leads * _k;

    /// <summary>The share of a point's intercept that its own record decides.</summary>
    public double Trust(double[] point)
    {
        double information = 0;
        for (int at = 0; at < point.Length; at += _size)
        {
            information += point[at];
        }

        return information / (information + Math.Min(_ridges[Point][0], 3 * leads));
    }

    /// <summary>The overall and lead levels.</summary>
    public double[] FitShared(IReadOnlyList<double[]> points)
    {
        double[] total = new double[points[0].Length], coefficients = new double[CoefficientCount];
        foreach (double[] point in points)
        {
            TensorPrimitives.Add(total, point, total);
        }

        Refine(total, coefficients, Overall, _leadDecay[0]);
        return coefficients;
    }

    public double[] FitPoint(double[] point, double[] shared)
    {
        double[] coefficients = [.. shared];
        if (hasPointLevels)
        {
            Refine(point, coefficients, Point, _leadDecay[1]);
        }

        return coefficients;
    }

    /// <summary>Moves each penalty for as long as that lowers the loss on held-out folds by more than <paramref name="tolerance"/>.</summary>
    public void Tune(IReadOnlyList<double[]> points, double tolerance, CancellationToken cancellation)
    {
        double best = HeldOutLoss(points);
        bool Improves(Action change, Action undo)
        {
            cancellation.ThrowIfCancellationRequested();
            change();
            double loss = HeldOutLoss(points);
            if (loss < best - tolerance)
            {
                best = loss;
                return true;
            }

            undo();
            return false;
        }

        foreach (int level in new[] { Point, Cell, Overall, Lead }.Where(level => (hasPointLevels || level < Point) && (leads > 1 || level % 2 == 0)))
        {
            foreach (Term term in terms.Distinct().Where(term => term != Term.Unused && (term, level) != (Term.Intercept, Overall)))
            {
                foreach (double factor in new[] { 64, 4, 1 / 64.0, 1 / 4.0 })
                {
                    while (_ridges[level][Array.IndexOf(terms, term)] * factor is > 0.2 and < 1e8
                        && Improves(() => Multiply(level, term, factor), () => Multiply(level, term, 1 / factor)))
                    {
                    }
                }
            }

            foreach (double decay in level % 2 == 1 ? new[] { 0, 0.5, 0.8 } : [])
            {
                double before = _leadDecay[level / 2];
                Improves(() => _leadDecay[level / 2] = decay, () => _leadDecay[level / 2] = before);
            }
        }
    }

    private void Multiply(int level, Term term, double factor)
    {
        for (int i = 0; i < _k; i++)
        {
            _ridges[level][i] *= terms[i] == term ? factor : 1;
        }
    }

    private double HeldOutLoss(IReadOnlyList<double[]> points)
    {
        double[] shared = FitShared(points), losses = new double[points.Count];
        Parallel.For(0, points.Count, index =>
        {
            double[] coefficients = FitPoint(points[index], shared);
            for (int cell = 0; cell < Calendar.Folds * leads; cell++)
            {
                losses[index] += Quadratic.Value(points[index].AsSpan(cell * _size, _size), coefficients.AsSpan(cell * _k, _k));
            }
        });
        return losses.Sum();
    }

    /// <summary>Adds a level that all leads share, and then one for each lead.</summary>
    private void Refine(double[] quadratics, double[] coefficients, int level, double decay)
    {
        int block = leads * _size;
        double[] all = new double[block], byLead = new double[block], together = new double[_size], step = new double[_k];
        for (int fold = 0; fold < Calendar.Folds; fold++)
        {
            TensorPrimitives.Add(all, quadratics.AsSpan(fold * block, block), all);
        }

        for (int variant = 0; variant < Variants; variant++)
        {
            Span<double> own = coefficients.AsSpan(variant * leads * _k, leads * _k);
            all.CopyTo(byLead, 0);
            if (variant < Calendar.Folds)
            {
                TensorPrimitives.Subtract(all, quadratics.AsSpan(variant * block, block), byLead);
            }

            Array.Clear(together);
            for (int lead = 0; lead < leads; lead++)
            {
                Quadratic.Shift(byLead.AsSpan(lead * _size, _size), own.Slice(lead * _k, _k));
                TensorPrimitives.Add(together, byLead.AsSpan(lead * _size, _size), together);
            }

            Quadratic.Minimise(together, _ridges[level], step);
            for (int lead = 0; lead < leads; lead++)
            {
                Quadratic.Shift(byLead.AsSpan(lead * _size, _size), step);
                TensorPrimitives.Add(own.Slice(lead * _k, _k), step, own.Slice(lead * _k, _k));
            }

            Quadratic.BlendLeads(byLead, _size, decay);
            for (int lead = 0; lead < leads && leads > 1; lead++)
            {
                Quadratic.Minimise(byLead.AsSpan(lead * _size, _size), _ridges[level + 1], step);
                TensorPrimitives.Add(own.Slice(lead * _k, _k), step, own.Slice(lead * _k, _k));
            }
        }
    }
}

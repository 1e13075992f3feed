using System.Numerics.Tensors;

namespace PPSuite.Statistics;

/// <summary>
/// Coefficients as a sum of four levels: overall, lead, point, and point at a lead. Each is a ridge fit to what the
/// levels before it leave. A point's quadratics are on (fold, lead). Coefficients are on (variant, lead, term), where
/// variant f leaves out fold f and the last variant uses all folds.
/// </summary>
internal sealed class RidgeHierarchy(Term[] terms, int leads, bool hasPointLevels)
{
    public const int Variants = Calendar.Folds + 1;
    private const int Overall = 0;
    private const int Lead = 1;
    private const int Point = 2;
    private const int Cell = 3;
    private const double Off = 1e12;
    private const double LeastRidge = 0.2;
    private const double MostRidge = 1e8;

    // However hard intercepts are shrunk, this much information for each lead earns half the trust.
    private const int MostRidgePerLead = 3;
    private static readonly int[] TuningOrder = [Point, Cell, Overall, Lead];
    private static readonly double[] Factors = [64, 4, 1 / 64.0, 1 / 4.0];
    private static readonly double[] Decays = [0, 0.5, 0.8];
    private readonly int _k = terms.Length;
    private readonly int _size = Quadratic.Size(terms.Length);

    // By level: the share of the next lead's cases that counts for a lead. Only the levels by lead have one.
    private readonly double[] _leadDecay = [0, 0.5, 0, 0.5];

    // On (level, term): where tuning starts.
    private readonly double[][] _ridges =
    [
        Ridges(terms, intercept: 0.01, others: 1),
        Ridges(terms, intercept: 10, others: 100),
        Ridges(terms, intercept: 1, others: 64),
        Ridges(terms, intercept: 64, others: 1024),
    ];

    public int CoefficientCount => Variants * leads * _k;

    /// <summary>The share of a point's intercept that its own record decides.</summary>
    public double Trust(double[] point)
    {
        double information = 0;
        for (int at = 0; at < point.Length; at += _size)
        {
            information += point[at];
        }

        return information / (information + Math.Min(_ridges[Point][0], MostRidgePerLead * leads));
    }

    /// <summary>The overall and lead levels.</summary>
    public double[] FitShared(IReadOnlyList<double[]> points)
    {
        double[] total = new double[points[0].Length];
        double[] coefficients = new double[CoefficientCount];
        foreach (double[] point in points)
        {
            TensorPrimitives.Add(total, point, total);
        }

        Refine(total, coefficients, Overall, _leadDecay[Lead]);
        return coefficients;
    }

    public double[] FitPoint(double[] point, double[] shared)
    {
        double[] coefficients = [.. shared];
        if (hasPointLevels)
        {
            Refine(point, coefficients, Point, _leadDecay[Cell]);
        }

        return coefficients;
    }

    /// <summary>
    /// Moves each penalty for as long as that lowers the loss on held-out folds by more than
    /// <paramref name="tolerance"/>.
    /// </summary>
    public void Tune(IReadOnlyList<double[]> points, double tolerance, CancellationToken cancellation)
    {
        var search = new Search(() => HeldOutLoss(points), tolerance, cancellation);
        foreach (int level in TuningOrder.Where(IsInUse))
        {
            foreach (Term term in terms.Distinct().Where(term => IsTuned(term, level)))
            {
                foreach (double factor in Factors)
                {
                    MoveRidge(level, term, factor, search);
                }
            }

            if (IsByLead(level))
            {
                ChooseDecay(level, search);
            }
        }
    }

    private static double[] Ridges(Term[] terms, double intercept, double others) =>
        [
            .. terms.Select(term =>
                term switch
                {
                    Term.Unused => Off,
                    Term.Intercept => intercept,
                    _ => others,
                }
            ),
        ];

    private static bool IsByLead(int level) => level is Lead or Cell;

    private static bool IsTuned(Term term, int level) =>
        term != Term.Unused && !(term == Term.Intercept && level == Overall);

    private bool IsInUse(int level) => (hasPointLevels || level is Overall or Lead) && (leads > 1 || !IsByLead(level));

    private void MoveRidge(int level, Term term, double factor, Search search)
    {
        int first = Array.IndexOf(terms, term);
        while (_ridges[level][first] * factor is > LeastRidge and < MostRidge)
        {
            Multiply(level, term, factor);
            if (!search.AcceptIfBetter())
            {
                Multiply(level, term, 1 / factor);
                return;
            }
        }
    }

    private void ChooseDecay(int level, Search search)
    {
        foreach (double decay in Decays)
        {
            double before = _leadDecay[level];
            _leadDecay[level] = decay;
            if (!search.AcceptIfBetter())
            {
                _leadDecay[level] = before;
            }
        }
    }

    private void Multiply(int level, Term term, double factor)
    {
        for (int i = 0; i < _k; i++)
        {
            if (terms[i] == term)
            {
                _ridges[level][i] *= factor;
            }
        }
    }

    private double HeldOutLoss(IReadOnlyList<double[]> points)
    {
        double[] shared = FitShared(points);
        double[] losses = new double[points.Count];
        Parallel.For(0, points.Count, index =>
        {
            double[] coefficients = FitPoint(points[index], shared);
            for (int cell = 0; cell < Calendar.Folds * leads; cell++)
            {
                losses[index] += Quadratic.Value(
                    points[index].AsSpan(cell * _size, _size),
                    coefficients.AsSpan(cell * _k, _k)
                );
            }
        });
        return losses.Sum();
    }

    /// <summary>Adds a level that all leads share, and then one for each lead.</summary>
    private void Refine(double[] quadratics, double[] coefficients, int level, double decay)
    {
        int block = leads * _size;
        double[] all = new double[block];
        double[] byLead = new double[block];
        double[] together = new double[_size];
        double[] step = new double[_k];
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

            if (leads == 1)
            {
                continue;
            }

            Quadratic.BlendLeads(byLead, _size, decay);
            for (int lead = 0; lead < leads; lead++)
            {
                Quadratic.Minimise(byLead.AsSpan(lead * _size, _size), _ridges[level + 1], step);
                TensorPrimitives.Add(own.Slice(lead * _k, _k), step, own.Slice(lead * _k, _k));
            }
        }
    }

    /// <summary>Keeps the lowest loss so far.</summary>
    private sealed class Search(Func<double> measure, double tolerance, CancellationToken cancellation)
    {
        private double _best = measure();

        public bool AcceptIfBetter()
        {
            cancellation.ThrowIfCancellationRequested();
            double loss = measure();
            bool isBetter = loss < _best - tolerance;
            if (isBetter)
            {
                _best = loss;
            }

            return isBetter;
        }
    }
}

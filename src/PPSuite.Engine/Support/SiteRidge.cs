using System.Numerics.Tensors;

namespace PPSuite.Engine.Support;

/// <summary>
/// Takes one case of a regression. Its first term is the constant 1, and the others are near 1 in size.
/// </summary>
internal delegate void CaseSink(int fold, ReadOnlySpan<double> terms, double observed);

/// <summary>
/// A regression for each site, drawn towards that of all sites. It is fitted without each fold of days, and with all.
/// </summary>
/// <param name="Coefficients">On (fold left out, site, term). The last site stands for those with no record.</param>
/// <param name="Terms">How many each regression has.</param>
internal sealed record SiteRidge(float[] Coefficients, int Terms)
{
    /// <summary>In place of a fold, for the fit that saw them all.</summary>
    public const int NoFold = Calendar.Folds;

    private const int Fits = Calendar.Folds + 1;
    private const int MostSitesPooled = 200;
    private const double PenaltyShareOfConstant = 0.01;

    /// <summary>Each is worth so many cases. The folds choose among them.</summary>
    private static readonly double[] Penalties = [3, 30, 300, 3000, 30_000, 300_000];

    private int Sites => Coefficients.Length / Fits / Terms - 1;

    /// <summary>Without <paramref name="fitsEachSite"/>, all sites share one regression.</summary>
    public static SiteRidge Fit(int sites, int terms, Action<int, CaseSink> addCasesOf, bool fitsEachSite = true)
    {
        double[][] SumsOf(int site)
        {
            double[][] byFold = [.. Enumerable.Range(0, Calendar.Folds).Select(_ => new double[Quadratic.Size(terms)])];
            addCasesOf(site, (fold, values, observed) => Quadratic.AddCase(byFold[fold], values, observed, weight: 1));
            return byFold;
        }

        int[] sample = Samples.AtMost([.. Enumerable.Range(0, sites)], MostSitesPooled);
        var sampled = new double[sample.Length][][];
        Parallel.For(0, sample.Length, index => sampled[index] = SumsOf(sample[index]));

        double[][] pooled =
        [
            .. Enumerable.Range(0, Calendar.Folds).Select(fold => Total(sampled.Select(own => own[fold]))),
        ];
        double[][] zeros = [.. Enumerable.Range(0, Fits).Select(_ => new double[terms])];
        double[][] common = Solve(pooled, zeros, BestPenalty([pooled], zeros));

        var fit = new SiteRidge(new float[Fits * ((fitsEachSite ? sites : 0) + 1) * terms], terms);
        fit.Store(fit.Sites, common);
        double penalty = fitsEachSite ? BestPenalty(sampled, common) : 0;
        Parallel.For(0, fit.Sites, site =>
        {
            int index = Array.BinarySearch(sample, site);
            fit.Store(site, Solve(index >= 0 ? sampled[index] : SumsOf(site), common, penalty));
        });
        return fit;
    }

    /// <summary>The coefficients of a site, which is -1 where it has no record.</summary>
    public ReadOnlySpan<float> Of(int foldLeftOut, int site) =>
        Coefficients.AsSpan(StartOf(foldLeftOut, site >= 0 && site < Sites ? site : Sites), Terms);

    public double Predict(int foldLeftOut, int site, ReadOnlySpan<double> terms)
    {
        ReadOnlySpan<float> own = Of(foldLeftOut, site);
        double sum = 0;
        for (int term = 0; term < own.Length; term++)
        {
            sum += own[term] * terms[term];
        }

        return sum;
    }

    private static double[] Total(IEnumerable<double[]> parts)
    {
        var total = new double[parts.First().Length];
        foreach (double[] part in parts)
        {
            TensorPrimitives.Add(total, part, total);
        }

        return total;
    }

    private static double BestPenalty(double[][][] sites, double[][] priors)
    {
        double HeldOutLoss(double[][] byFold, double penalty) =>
            byFold.Zip(Solve(byFold, priors, penalty), (held, solution) => Quadratic.Value(held, solution)).Sum();

        return Penalties.MinBy(penalty => SideBySide.Map(sites, site => HeldOutLoss(site, penalty)).Sum());
    }

    /// <summary>Without each fold in turn, and then with all.</summary>
    private static double[][] Solve(double[][] byFold, double[][] priors, double penalty)
    {
        int terms = priors[0].Length;
        double[] ridge = [PenaltyShareOfConstant * penalty, .. Enumerable.Repeat(penalty, terms - 1)];
        var solutions = new double[Fits][];
        for (int leftOut = 0; leftOut < Fits; leftOut++)
        {
            double[] sums = Total(byFold.Where((_, fold) => fold != leftOut));
            Quadratic.Shift(sums, priors[leftOut]);
            solutions[leftOut] = new double[terms];
            Quadratic.Minimise(sums, ridge, solutions[leftOut]);
            TensorPrimitives.Add(solutions[leftOut], priors[leftOut], solutions[leftOut]);
        }

        return solutions;
    }

    private int StartOf(int foldLeftOut, int site) => (foldLeftOut * (Sites + 1) + site) * Terms;

    private void Store(int site, double[][] solutions)
    {
        foreach ((int leftOut, double[] solution) in solutions.Index())
        {
            Array.ConvertAll(solution, value => (float)value).CopyTo(Coefficients, StartOf(leftOut, site));
        }
    }
}

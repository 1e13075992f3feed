namespace PPSuite.Statistics;

/// <summary>
/// Minimum-CRPS fits of location and log scale, by Fisher scoring through a <see cref="RidgeHierarchy"/> for each.
/// </summary>
internal sealed class ScoringFit(
    Term[] locationTerms,
    Term[] scaleTerms,
    int leads,
    bool hasPointLevels,
    Family family,
    Bounding bounding,
    double doubt
)
{
    // Censoring flattens the loss, so that scoring needs more steps.
    private const int UsualSteps = 8;
    private const int CensoredSteps = 20;

    // Shares of the CRPS: the least gain that moves a penalty, and the change at which a point's fit has settled.
    private const double TuningTolerance = 5e-5;
    private const double Settled = 2e-4;

    private readonly RidgeHierarchy _location = new(locationTerms, leads, hasPointLevels);
    private readonly RidgeHierarchy _scale = new(scaleTerms, leads, hasPointLevels);
    private readonly CrpsKernel _kernel = new(family, bounding);
    private readonly int _steps = bounding == Bounding.Censored ? CensoredSteps : UsualSteps;

    public double[] SharedLocation { get; private set; } = [];

    public double[] SharedLogScale { get; private set; } = [];

    /// <summary>
    /// Settles the shared levels and the penalties on a sample of points, and returns those points' fits.
    /// </summary>
    public PointFit[] FitSample(PointRecord[] records, Func<int, float[]> constants, CancellationToken cancellation)
    {
        SharedLocation = new double[_location.CoefficientCount];
        SharedLogScale = new double[_scale.CoefficientCount];
        PointFit[] fits = [.. records.Select(_ => new PointFit(SharedLocation, SharedLogScale, 0, 0))];
        var expansions = new Expansion[records.Length];
        var options = new ParallelOptions { CancellationToken = cancellation };
        for (int step = 0; step < _steps; step++)
        {
            Parallel.For(0, records.Length, options, i =>
                expansions[i] = records[i]
                    .Expand(_kernel, fits[i].Location, fits[i].LogScale, constants(records[i].Point), doubt, step == 0)
            );
            double[][] locations = [.. expansions.Select(e => e.Location)];
            double[][] scales = [.. expansions.Select(e => e.LogScale)];
            double tolerance = TuningTolerance * expansions.Sum(e => e.Crps);
            if (step == 0 || step == _steps / 2)
            {
                _location.Tune(locations, tolerance, cancellation);
            }

            if (step == _steps / 2)
            {
                _scale.Tune(scales, tolerance, cancellation);
            }

            SharedLocation = _location.FitShared(locations);
            SharedLogScale = _scale.FitShared(scales);
            Parallel.For(0, records.Length, options, i => fits[i] = Solve(expansions[i]));
        }

        return fits;
    }

    /// <summary>Fits one more point under the settled shared levels.</summary>
    public PointFit FitPoint(PointRecord record)
    {
        var fit = new PointFit(SharedLocation, SharedLogScale, 0, 0);
        for (int step = 0; step < _steps; step++)
        {
            double before = fit.Crps;
            fit = Solve(record.Expand(_kernel, fit.Location, fit.LogScale, [], doubt, step == 0));
            if (step > 1 && Math.Abs(fit.Crps - before) <= Settled * before)
            {
                break;
            }
        }

        return fit;
    }

    private PointFit Solve(Expansion expansion) =>
        new(
            _location.FitPoint(expansion.Location, SharedLocation),
            _scale.FitPoint(expansion.LogScale, SharedLogScale),
            expansion.Crps,
            _location.Trust(expansion.Location)
        );
}

internal sealed record PointFit(double[] Location, double[] LogScale, double Crps, double Trust);

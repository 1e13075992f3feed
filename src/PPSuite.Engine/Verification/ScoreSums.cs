namespace PPSuite.Engine;

/// <summary>Weighted sums of the scores of single cases, for one group of cases. A sum is NaN where the forecast's form has no such score.</summary>
internal struct ScoreSums
{
    public double Cases, Weight, Crps, FairCrps, Error, AbsoluteError, SquaredError, Variance, InflatedVariance, Covered, Nominal, Width, Brier, ReferenceCrps, ReferenceBrier, ExtremeCrps, ExtremeWeight;

    private Span<double> All => System.Runtime.InteropServices.MemoryMarshal.CreateSpan(ref Cases, 17);

    /// <summary><paramref name="isSample"/> is false for quantiles, which have no sampling error to allow for. <paramref name="interval"/> is the central share to cover.</summary>
    public static ScoreSums Of(ReadOnlySpan<float> sorted, double observed, double weight, bool isSample, double interval)
    {
        (double crps, double fair) = Scores.EnsembleCrps(sorted, observed);
        (double mean, double variance) = Scores.MeanAndVariance(sorted);
        (double error, int n) = (mean - observed, sorted.Length);

        // The i-th of n members has i / (n + 1) of the mass below it, so few members cannot span a wide interval.
        double nominal = isSample ? Math.Min(interval, (n - 1.0) / (n + 1)) : interval, tail = isSample ? ((1 - nominal) / 2 * (n + 1) - 0.5) / n : (1 - nominal) / 2;
        (float low, float high) = (EmpiricalForecast.Quantile(sorted, tail), EmpiricalForecast.Quantile(sorted, 1 - tail));
        return new()
        {
            Cases = 1,
            Weight = weight,
            Crps = weight * crps,
            FairCrps = weight * (isSample ? fair : crps),
            Error = weight * error,
            AbsoluteError = weight * Math.Abs(error),
            SquaredError = weight * error * error,
            Variance = weight * variance,
            InflatedVariance = weight * variance * (isSample ? 1 + 1.0 / n : 1),
            Covered = observed >= low && observed <= high ? weight : 0,
            Nominal = weight * nominal,
            Width = weight * (high - low),
        };
    }

    public void Add(ref ScoreSums other) => System.Numerics.Tensors.TensorPrimitives.Add(All, other.All, All);

    /// <summary>The scores by their names in <c>verify --json</c>. One that cannot be worked out is left out.</summary>
    public readonly OrderedDictionary<string, double> Means() => new(new (string Name, double Value)[]
    {
        ("cases", Cases),
        ("crps", Crps / Weight),
        ("crps_fair", FairCrps / Weight),
        ("bias", Error / Weight),
        ("mae", AbsoluteError / Weight),
        ("rmse", Math.Sqrt(SquaredError / Weight)),
        ("spread", Math.Sqrt(Variance / Weight)),
        ("spread_error_ratio", Math.Sqrt(InflatedVariance / SquaredError)),
        ("coverage", Nominal > 0 ? Covered / Weight : double.NaN),
        ("coverage_nominal", Nominal > 0 ? Nominal / Weight : double.NaN),
        ("interval_width", Nominal > 0 ? Width / Weight : double.NaN),
        ("brier", Brier / Weight),
        ("reference_crps", ReferenceCrps / Weight),
        ("crps_skill", 1 - Crps / ReferenceCrps),
        ("brier_skill", 1 - Brier / ReferenceBrier),
        ("eecrps", ExtremeCrps / ExtremeWeight),
    }.Where(score => double.IsFinite(score.Value)).Select(score => KeyValuePair.Create(score.Name, score.Value)));
}

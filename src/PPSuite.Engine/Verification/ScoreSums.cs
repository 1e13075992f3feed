namespace PPSuite.Engine;

/// <summary>Weighted sums of the scores of single cases, for one group of cases.</summary>
internal record struct ScoreSums(long Cases, double Weight, double Crps, double FairCrps, double Error, double AbsoluteError, double SquaredError,
    double Variance, double InflatedVariance, double ReferenceCrps, double ExtremeCrps, double ExtremeWeight)
{
    /// <summary><paramref name="isSample"/> is false for quantiles, which have no sampling error to allow for.</summary>
    public static ScoreSums Of(ReadOnlySpan<float> sorted, double observed, double weight, bool isSample)
    {
        (double crps, double fair) = Scores.EnsembleCrps(sorted, observed);
        (double mean, double variance) = Scores.MeanAndVariance(sorted);
        double error = mean - observed;
        return new(1, weight, weight * crps, weight * (isSample ? fair : crps), weight * error, weight * Math.Abs(error), weight * error * error,
            weight * variance, weight * variance * (isSample ? 1 + 1.0 / sorted.Length : 1), 0, 0, 0);
    }

    public void Add(in ScoreSums other) => this = new(Cases + other.Cases, Weight + other.Weight, Crps + other.Crps, FairCrps + other.FairCrps, Error + other.Error,
        AbsoluteError + other.AbsoluteError, SquaredError + other.SquaredError, Variance + other.Variance, InflatedVariance + other.InflatedVariance,
        ReferenceCrps + other.ReferenceCrps, ExtremeCrps + other.ExtremeCrps, ExtremeWeight + other.ExtremeWeight);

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
        ("reference_crps", ReferenceCrps > 0 ? ReferenceCrps / Weight : double.NaN),
        ("crps_skill", 1 - Crps / ReferenceCrps),
        ("eecrps", ExtremeCrps / ExtremeWeight),
    }.Where(score => double.IsFinite(score.Value)).Select(score => KeyValuePair.Create(score.Name, score.Value)));
}

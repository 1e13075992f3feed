using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Verification;

/// <summary>
/// Weighted sums of the scores of single cases, for one group of cases. A sum is NaN where the forecast's form has no
/// such score.
/// </summary>
internal struct ScoreSums
{
    public double Cases;
    public double Weight;
    public double Crps;
    public double FairCrps;
    public double Error;
    public double AbsoluteError;
    public double SquaredError;
    public double Variance;
    public double InflatedVariance;
    public double Covered;
    public double Nominal;
    public double Width;
    public double Brier;
    public double ReferenceCrps;
    public double ReferenceBrier;
    public double ReferenceError;
    public double ExtremeCrps;
    public double ExtremeWeight;

    // Every field is a double, so two sums add as vectors.
    private Span<double> All => MemoryMarshal.Cast<ScoreSums, double>(MemoryMarshal.CreateSpan(ref this, 1));

    /// <summary>
    /// <paramref name="isSample"/> is false for quantiles, which have no sampling error to allow for.
    /// <paramref name="interval"/> is the central share to cover.
    /// </summary>
    public static ScoreSums Of(
        ReadOnlySpan<float> sorted,
        double observed,
        double weight,
        bool isSample,
        double interval
    )
    {
        (double crps, double fair) = Scores.EnsembleCrps(sorted, observed);
        (double mean, double variance) = Scores.MeanAndVariance(sorted);
        double error = mean - observed;
        int n = sorted.Length;

        // The i-th of n members has i / (n + 1) of the mass below it, so few members cannot span a wide interval.
        double widest = isSample ? (n - 1.0) / (n + 1) : (n - 1.0) / n;
        double nominal = Math.Min(interval, widest);
        double tail = isSample ? ((1 - nominal) / 2 * (n + 1) - 0.5) / n : (1 - nominal) / 2;
        float low = EmpiricalForecast.Quantile(sorted, tail);
        float high = EmpiricalForecast.Quantile(sorted, 1 - tail);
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
            Covered =
                weight
                * (
                    ShareOfTieWithin(sorted, (float)observed, isSample, nominal)
                    ?? (observed >= low && observed <= high ? 1 : 0)
                ),
            Nominal = weight * nominal,
            Width = weight * (high - low),
        };
    }

    public static ScoreSums Total(IEnumerable<ScoreSums> parts)
    {
        ScoreSums total = default;
        foreach (ScoreSums each in parts)
        {
            ScoreSums part = each;
            total.Add(ref part);
        }

        return total;
    }

    /// <summary>Measures one case's errors round the circle.</summary>
    public void TakeAsDirections(ReadOnlySpan<float> members, double observed, bool isSample)
    {
        const double UndecidedError = 90;
        (double crps, double fair) = Directions.Crps(members, observed);
        double turn = Directions.Turn(observed, Directions.Mean(members));
        double error = double.IsNaN(turn) ? UndecidedError : turn;
        Crps = Weight * crps;
        FairCrps = Weight * (isSample ? fair : crps);
        Error = Weight * error;
        AbsoluteError = Weight * Math.Abs(error);
        SquaredError = Weight * error * error;
    }

    public void Add(ref ScoreSums other) => TensorPrimitives.Add(All, other.All, All);

    /// <summary>The scores by their names in <c>verify --json</c>. One that cannot be worked out is left out.</summary>
    public readonly OrderedDictionary<string, double> Means()
    {
        var scores = new OrderedDictionary<string, double>();
        scores.Put("cases", Cases);
        scores.Put("crps", Crps / Weight);
        scores.Put("crps_fair", FairCrps / Weight);
        scores.Put("bias", Error / Weight);
        scores.Put("mae", AbsoluteError / Weight);
        scores.Put("rmse", Math.Sqrt(SquaredError / Weight));
        scores.Put("spread", Math.Sqrt(Variance / Weight));
        scores.Put("spread_error_ratio", Math.Sqrt(InflatedVariance / SquaredError));
        if (Nominal > 0)
        {
            scores.Put("coverage", Covered / Weight);
            scores.Put("coverage_nominal", Nominal / Weight);
            scores.Put("interval_width", Width / Weight);
        }

        scores.Put("brier", Brier / Weight);
        scores.Put("reference_crps", ReferenceCrps / Weight);
        scores.Put("correction", (Error - ReferenceError) / Weight);
        scores.Put("crps_skill", 1 - Crps / ReferenceCrps);
        scores.Put("brier_skill", 1 - Brier / ReferenceBrier);
        scores.Put("eecrps", ExtremeCrps / ExtremeWeight);
        return scores;
    }

    /// <summary>
    /// An observation that ties with several values, as no rain does, is covered by the share of its possible levels
    /// that
    /// lie within the interval. The PIT histogram counts it the same way. Null where there is no such tie.
    /// </summary>
    private static double? ShareOfTieWithin(ReadOnlySpan<float> sorted, float observed, bool isSample, double interval)
    {
        if (sorted.Count(observed) < 2)
        {
            return null;
        }

        (double from, double to) = Tally.LevelsOf(sorted, observed, isSample);
        double inside = Math.Min(to, (1 + interval) / 2) - Math.Max(from, (1 - interval) / 2);
        return Math.Max(inside, 0) / (to - from);
    }
}
